setup_sources = files(
  'changes.c',
  'config-txt.c',
  'editor.c',
  'gadget-modules.c',
  'plan.c',
  'uenv.c',
)
setup_dep = declare_dependency(
  link_with: static_library('setup', setup_sources, dependencies: config_dep),
  dependencies: config_dep)
