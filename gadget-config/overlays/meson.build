dtc = find_program('dtc', required: false, native: true)
overlay_files = []
overlays = ['usb-headset-audio-cape', 'usb-headset-respeaker-2mic-v2', 'usb-headset-wm8960']
foreach name : dtc.found() ? overlays : []
  overlay_files += custom_target(
    name, input: name + '.dts', output: name + '.dtbo',
    command: [dtc, '-@', '-I', 'dts', '-O', 'dtb', '-o', '@OUTPUT@', '@INPUT@'])
endforeach
overlays_inc = custom_target('overlays.inc', output: 'overlays.inc', capture: true,
                             command: [embed] + overlay_files)
