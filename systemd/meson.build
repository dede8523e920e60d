# systemd looks in lib/systemd/system under /usr and /usr/local, whatever libdir is.
configure_file(input: 'usb-headset.service.in', output: 'usb-headset.service',
               configuration: {'bindir': get_option('prefix') / get_option('bindir')},
               install_dir: get_option('unit_dir'))
foreach unit : ['alsa-restore.service', 'alsa-state.service']
  install_data('early-alsa.conf', rename: 'usb-headset.conf',
               install_dir: get_option('unit_dir') / unit + '.d')
endforeach
meson.add_install_script('install-config', meson.current_source_dir() / 'gadget.json')

examples = get_option('prefix') / get_option('datadir') / 'usb-headset/examples'
install_data('examples/on-air', install_dir: examples)
configure_file(input: 'examples/usb-headset-on-air@.service.in',
               output: 'usb-headset-on-air@.service', configuration: {'examples': examples},
               install_dir: examples)
