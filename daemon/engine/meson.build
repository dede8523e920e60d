engine_sources = files(
  'capture.c',
  'changeover.c',
  'clips.c',
  'cycle.c',
  'device-clock.c',
  'device.c',
  'duplex.c',
  'echo-reference.c',
  'engine.c',
  'fifo.c',
  'monitor.c',
  'mute-guard.c',
  'playback.c',
  'receiver.c',
  'stream.c',
  'stream-capture.c',
  'stream-playback.c',
)
engine_dep = declare_dependency(
  link_with: static_library('engine', engine_sources, c_args: vectorise, dependencies: stages_dep),
  dependencies: stages_dep)
