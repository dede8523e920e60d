# Built only on request, by tests/bench/resampler.
driver_sources = files('main.c', 'ours.c', '../../lib/signals.c')
executable('filter-driver', 'filters.c', driver_sources, dependencies: dsp_dep,
           build_by_default: false)

resampler_peers = [
  dependency('samplerate', required: false),
  dependency('soxr', required: false),
  dependency('speexdsp', required: false),
  cc.find_library('zita-resampler', required: false),
]
resampler_peers_found = true
foreach peer : resampler_peers
  resampler_peers_found = resampler_peers_found and peer.found()
endforeach

if resampler_peers_found and add_languages('cpp', required: false, native: false)
  executable('resampler-driver', 'engines.c', 'zita.cc', driver_sources,
             dependencies: [dsp_dep, resampler_peers], build_by_default: false)
endif
