descriptors_sources = files(
  'array.c',
  'audio.c',
  'audio-entities.c',
  'control-text.c',
  'controls.c',
  'device.c',
  'hid.c',
  'model.c',
  'model-build.c',
  'packet.c',
  'topology.c',
  'writer.c',
)
descriptors_dep = declare_dependency(
  link_with: static_library('descriptors', descriptors_sources, dependencies: support_dep),
  dependencies: [support_dep, libm])
