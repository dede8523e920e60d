engine_sources = files(
  'capture.c',
  'clips.c',
  'correction.c',
  'cycle.c',
  'device-clock.c',
  'duplex.c',
  'echo-reference.c',
  'engine.c',
  'fifo.c',
  'monitor.c',
  'playback.c',
  'receiver.c',
  'stream.c',
  'stream-capture.c',
  'stream-playback.c',
  'voice-worker.c',
)
engine_deps = [control_dep, dsp_dep, dependency('threads')]
engine_dep = declare_dependency(
  link_with: static_library('engine', engine_sources, c_args: vectorise, dependencies: engine_deps),
  dependencies: engine_deps)
