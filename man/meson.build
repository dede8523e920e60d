install_man('usb-headset.8')

# Both come from the tables that read the configuration, so they need a program that runs here.
if meson.can_run_host_binaries()
  list_keys = executable('list-keys', 'list-keys.c', dependencies: config_dep)
  gadget_page = custom_target('gadget.json.5', input: 'gadget.json.5.in', output: 'gadget.json.5',
                              command: [list_keys, '@INPUT@'], capture: true,
                              install: true, install_dir: get_option('mandir') / 'man5')
  custom_target('gadget.schema.json', output: 'gadget.schema.json',
                command: [usb_headset, 'schema'], capture: true,
                install: true, install_dir: get_option('datadir') / 'usb-headset')
endif
install_data('usb-headset.bash', rename: 'usb-headset',
             install_dir: get_option('datadir') / 'bash-completion/completions')
install_subdir(meson.project_source_root() / 'docs', strip_directory: true,
               install_dir: get_option('datadir') / 'doc/usb-headset')
