dtc = find_program('dtc', required: false, native: true)
overlay_files = []
foreach name : dtc.found() ? ['usb-headset-wm8960', 'usb-headset-wm8960-pi5'] : []
  overlay_files += custom_target(
    name, input: name + '.dts', output: name + '.dtbo', depend_files: 'wm8960.dtsi',
    command: [dtc, '-@', '-I', 'dts', '-O', 'dtb', '-o', '@OUTPUT@', '@INPUT@'])
endforeach
overlays_inc = custom_target('overlays.inc', output: 'overlays.inc', capture: true,
                             command: [embed] + overlay_files)
