setup_sources = files(
  'changes.c',
  'config-txt.c',
  'configuration.c',
  'editor.c',
  'filter-files.c',
  'gadget-modules.c',
  'includes.c',
  'json-edit.c',
  'marks.c',
  'overlay-files.c',
  'own-keys.c',
  'pins.c',
  'plan.c',
  'record.c',
  'rivals.c',
  'uenv.c',
)
setup_dep = declare_dependency(
  link_with: static_library('setup', setup_sources, dependencies: config_dep),
  dependencies: config_dep)
