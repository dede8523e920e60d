control_sources = files(
  'describe.c',
  'guest.c',
  'mix.c',
  'protocol-config.c',
  'protocol-values.c',
  'protocol.c',
  'request.c',
  'target.c',
  'values.c',
  'volume-ramp.c',
  'wishes.c',
)
control_deps = [config_dep, descriptors_dep, dsp_dep, json_c]
control_dep = declare_dependency(
  link_with: static_library('control', control_sources, dependencies: control_deps),
  dependencies: control_deps)
