dsp_sources = files(
  'concealer.c',
  'cue.c',
  'limiter.c',
  'ring-tone.c',
  'beam/beam.c',
  'beam/bearings.c',
  'beam/locator.c',
  'clock/drift.c',
  'clock/pacer.c',
  'clock/timebase.c',
  'convolution/graphic.c',
  'convolution/head.c',
  'convolution/response.c',
  'convolution/spectrum.c',
  'convolution/taps.c',
  'filter/biquad-series.c',
  'filter/biquad.c',
  'filter/cascade.c',
  'filter/equalizer.c',
  'filter/filter.c',
  'filter/parametric.c',
  'resampler/kernel.c',
  'resampler/plain.c',
  'resampler/resampler.c',
  'resampler/table.c',
  'voice/voice.c',
)

speexdsp = dependency('speexdsp', required: get_option('voice'))
if speexdsp.found()
  dsp_sources += files('voice/speex.c')
endif

# Version 1 has a name of its own. daemon/meson.build makes the plugin.
webrtc = dependency('', required: false)
if not get_option('voice').disabled() and not get_option('webrtc').disabled()
  webrtc = dependency('webrtc-audio-processing-1', required: false, include_type: 'system')
  if not webrtc.found()
    webrtc = dependency('webrtc-audio-processing', version: '>=0.3',
                        required: get_option('webrtc'), include_type: 'system')
  endif
endif
with_webrtc = webrtc.found() and add_languages('cpp', native: false, required: get_option('webrtc'))
webrtc_major = '-DWEBRTC_MAJOR=' + (with_webrtc ? webrtc.version().split('.')[0] : '-1')
webrtc_libs = []
if with_webrtc
  # Its symbols must stay visible: version 0.3 knows an option by the address of one.
  webrtc_libs += static_library('voice-webrtc', 'voice/webrtc.cc', include_directories: root,
                                cpp_args: webrtc_major, dependencies: webrtc, pic: true,
                                override_options: ['cpp_std=gnu++17'])
endif

# Only these files may use instructions beyond the baseline. resampler/kernel.c checks the processor
# before it hands one out.
dsp_kernel_flags = {}
if host_machine.cpu_family() in ['x86', 'x86_64']
  dsp_kernel_flags = {'sse2': ['-msse2'], 'avx2': ['-mavx2', '-mfma']}
elif host_machine.cpu_family() == 'aarch64'
  dsp_kernel_flags = {'neon': []}
elif host_machine.cpu_family() == 'arm' and cc.get_define('__ARM_FP') != ''
  dsp_kernel_flags = {'armv6': [], 'neon': ['-march=armv7-a', '-mfpu=neon']}
endif

dsp_kernels = []
foreach name, flags : dsp_kernel_flags
  sources = ['resampler/@0@.c'.format(name)]
  if name != 'armv6'
    sources += 'filter/cascade-@0@.c'.format(name)
  endif
  dsp_kernels += static_library('kernels-' + name, sources,
                                c_args: flags, include_directories: root,
                                override_options: ['b_lto=false'])
endforeach

kissfft = dependency('kissfft-float', include_type: 'system')

# These loops see every sample. Without the promise of no NaN, GCC clamps by comparing and blending.
dsp_blocks = static_library('dsp-blocks', 'convolution/convolver.c', 'gain.c', 'meter.c',
                            'samples.c', dependencies: kissfft,
                            c_args: vectorise + ['-funroll-loops', '-ffinite-math-only',
                                                 '-fno-signed-zeros'],
                            include_directories: root)

dsp_deps = [kissfft, libm, speexdsp, descriptors_dep]
dsp_lib = static_library('dsp', dsp_sources, include_directories: root,
                         link_whole: dsp_kernels + [dsp_blocks], dependencies: dsp_deps)
dsp_dep = declare_dependency(link_with: dsp_lib, include_directories: root, dependencies: dsp_deps)
