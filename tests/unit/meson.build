# test-NAME.c for each name. These need only the core, so they also run on ARM under QEMU.
core_tests = [
  'buttons',
  'buttons-config',
  'buttons-mute',
  'config-include',
  'config-reader',
  'config-rules',
  'descriptors',
  'drift',
  'gain',
  'hid',
  'microchip',
  'mix',
  'nokia',
  'protocol',
  'request-sweep',
  'requests',
  'samples',
  'setup-text',
  'support',
  'timebase',
]

# These link the daemon.
daemon_tests = [
  'dwc2',
  'server',
  'state',
]

unit_args = ['-DPROFILES="@0@"'.format(profiles_dir),
             '-DFIXTURES="@0@"'.format(meson.current_source_dir() / 'fixtures')]
unit_deps = [buttons_dep, config_dep, control_dep, dsp_dep, setup_dep, cmocka]
unit_lib = static_library('unit', 'random-config.c', 'rig.c', 'unit.c', c_args: unit_args,
                          dependencies: unit_deps)

foreach name : core_tests + (get_option('programs') ? daemon_tests : [])
  test(name,
       executable('test-' + name, 'test-@0@.c'.format(name), c_args: unit_args, link_with: unit_lib,
                  dependencies: unit_deps + (name in daemon_tests ? [daemon_dep] : [])),
       suite: 'unit', timeout: 120)
endforeach

unit_python = find_program('python3', required: false)
if get_option('programs') and unit_python.found()
  test('cli', unit_python, args: [files('test_cli.py'), usb_headset, uac_verify, profiles_dir],
       suite: 'unit', timeout: 120)
  test('setup', unit_python, args: [files('test_setup.py'), usb_headset],
       suite: 'unit', timeout: 120)
endif
