configure_file(output: 'input-codes.inc', capture: true,
               command: [find_program('list-input-codes')] + cc.cmd_array())

embed = find_program('embed')
subdir('overlays')

profiles = []
foreach name : [
  'android',
  'beaglebone-audio-cape',
  'console',
  'gaming',
  'high-resolution-dac',
  'microchip',
  'microphone-array',
  'nokia',
  'raspberry-pi-5-wm8960',
  'raspberry-pi-max98357a',
  'raspberry-pi-wm8960',
  'speakerphone',
]
  profiles += files('profiles' / name + '.json')
endforeach
profiles_inc = custom_target('profiles.inc', input: profiles, output: 'profiles.inc', capture: true,
                             command: [embed, '@INPUT@'])

config_sources = [overlays_inc, profiles_inc] + files(
  'advice.c',
  'array-keys.c',
  'binding-keys.c',
  'buttons-keys.c',
  'compare.c',
  'config-file.c',
  'defaults.c',
  'embedded.c',
  'dwc2-advice.c',
  'eq-keys.c',
  'eq-line.c',
  'eq-text.c',
  'input-keys.c',
  'json-schema.c',
  'json-text.c',
  'keys.c',
  'layers.c',
  'nhlt/choose.c',
  'nhlt/export.c',
  'nhlt/import.c',
  'nhlt/print.c',
  'nhlt/read.c',
  'nhlt/text.c',
  'overlay-keys.c',
  'preset-keys.c',
  'schema.c',
  'special-keys.c',
  'validate.c',
)
config_dep = declare_dependency(
  link_with: static_library('config', config_sources, dependencies: [descriptors_dep, json_c]),
  dependencies: [descriptors_dep, json_c])

# These touch the system, and go into the daemon alone.
gadget_sources = files('configfs.c', 'ffs-function.c', 'gadget.c', 'udc.c')

profiles_dir = meson.current_source_dir() / 'profiles'
install_subdir('profiles', install_dir: get_option('datadir') / 'usb-headset')
