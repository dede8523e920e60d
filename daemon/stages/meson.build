stages_sources = files(
  'agc.c',
  'beam.c',
  'chain.c',
  'compressor.c',
  'convolution.c',
  'convolvers.c',
  'crossfeed.c',
  'delay.c',
  'gate.c',
  'high-pass.c',
  'mono.c',
  'parametric.c',
  'splice.c',
  'surround.c',
  'tone.c',
  'voice.c',
)

# Static, because Debian's shared libbs2b would load the C++ library into every headset.
bs2b = cc.find_library('bs2b', has_headers: 'bs2b/bs2b.h', static: true, required: false)
if not bs2b.found() or get_option('crossfeed').disabled()
  bs2b = cc.find_library('bs2b', has_headers: 'bs2b/bs2b.h', required: get_option('crossfeed'))
endif

stages_deps = [bs2b, control_dep, dsp_dep]
stages_dep = declare_dependency(
  link_with: static_library('stages', stages_sources, dependencies: stages_deps,
                            c_args: '-DWITH_BS2B=@0@'.format(bs2b.found().to_int())),
  dependencies: stages_deps)
