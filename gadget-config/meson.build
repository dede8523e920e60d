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
  'raspberry-pi-audio-injector',
  'raspberry-pi-codec-zero',
  'raspberry-pi-dac-plus',
  'raspberry-pi-hifiberry-dac',
  'raspberry-pi-hifiberry-dacplus',
  'raspberry-pi-hifiberry-dacplus-adc',
  'raspberry-pi-max98357a',
  'raspberry-pi-respeaker-2mic-v2',
  'raspberry-pi-wm8960',
  'speakerphone',
]
  profiles += files('profiles' / name + '.json')
endforeach
profiles_inc = custom_target('profiles.inc', input: profiles, output: 'profiles.inc', capture: true,
                             command: [embed, '@INPUT@'])

config_sources = [overlays_inc, profiles_inc] + files(
  'file/advice.c',
  'file/compare.c',
  'file/config-file.c',
  'file/dwc2-advice.c',
  'file/edits.c',
  'file/embedded.c',
  'file/eq-foreign.c',
  'file/eq-line.c',
  'file/eq-print.c',
  'file/eq-table.c',
  'file/eq-text.c',
  'file/json-text.c',
  'file/keys/array-keys.c',
  'file/keys/binding-keys.c',
  'file/keys/buttons-keys.c',
  'file/keys/defaults.c',
  'file/keys/eq-keys.c',
  'file/keys/input-keys.c',
  'file/keys/json-schema.c',
  'file/keys/key-path.c',
  'file/keys/keys.c',
  'file/keys/overlay-keys.c',
  'file/keys/preset-keys.c',
  'file/keys/schema.c',
  'file/keys/sound-board-keys.c',
  'file/keys/special-keys.c',
  'file/layers.c',
  'file/sound-board.c',
  'file/validate.c',
  'nhlt/choose.c',
  'nhlt/export.c',
  'nhlt/import.c',
  'nhlt/print.c',
  'nhlt/read.c',
  'nhlt/text.c',
)
config_dep = declare_dependency(
  link_with: static_library('config', config_sources, dependencies: [descriptors_dep, json_c]),
  dependencies: [descriptors_dep, json_c])

# These touch the system, and go into the daemon alone.
gadget_sources = files('gadget/configfs.c', 'gadget/ffs-function.c', 'gadget/gadget.c',
                       'gadget/udc.c')

profiles_dir = meson.current_source_dir() / 'profiles'
install_subdir('profiles', install_dir: get_option('datadir') / 'usb-headset')
