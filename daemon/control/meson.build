control_sources = files(
  'describe.c',
  'mix.c',
  'protocol-values.c',
  'protocol.c',
  'request.c',
  'target.c',
  'values.c',
  'volume-ramp.c',
  'wishes.c',
)
control_dep = declare_dependency(
  link_with: static_library('control', control_sources, dependencies: [descriptors_dep, json_c]),
  dependencies: [descriptors_dep, json_c])
