# Programs that scenarios copy into the virtual board.
executable('usb-poke', 'usb-poke.c', 'usbfs.c', include_directories: root)
executable('input-tool', 'input-tool.c')
executable('pcm-hold', 'pcm-hold.c', dependencies: dependency('alsa'))
executable('mixer-watch', 'mixer-watch.c')
executable('resampler-path', 'resampler-path.c', dependencies: dsp_dep)
shared_module('fail-submit', 'fail-submit.c', name_prefix: '')
shared_module('no-records', 'no-records.c', name_prefix: '', include_directories: root)
executable('on-terminal', 'on-terminal.c')
