# The unit tests mirror the source: FOLDER/test-NAME.c covers either FOLDER/NAME.c or a behaviour
# that spans that folder. The lists below name each test as FOLDER/NAME.

fs = import('fs')

# These need only the core, so they also run on ARM under QEMU.
core_tests = [
  'daemon/buttons/hid-request',
  'daemon/buttons/keypad',
  'daemon/buttons/mute',
  'daemon/control/hosts',
  'daemon/control/mix',
  'daemon/control/protocol',
  'daemon/control/request',
  'daemon/control/request-sweep',
  'daemon/control/values',
  'daemon/control/volume-ramp',
  'daemon/dsp/filter/cascade',
  'daemon/dsp/beam/beam',
  'daemon/dsp/concealer',
  'daemon/dsp/convolution/convolver',
  'daemon/dsp/clock/drift',
  'daemon/dsp/gain',
  'daemon/dsp/limiter',
  'daemon/dsp/meter',
  'daemon/dsp/clock/pacer',
  'daemon/dsp/clock/pitch',
  'daemon/dsp/resampler/resampler-fifo',
  'daemon/dsp/resampler/resampler-filter',
  'daemon/dsp/samples',
  'daemon/dsp/clock/timebase',
  'daemon/engine/calls',
  'daemon/engine/chat',
  'daemon/engine/clips',
  'daemon/engine/device',
  'daemon/engine/engine',
  'daemon/engine/guards',
  'daemon/engine/microphone',
  'daemon/setup/boot-text',
  'daemon/setup/json-edit',
  'daemon/stages/compressor',
  'daemon/stages/effects-changes',
  'daemon/stages/effects-response',
  'daemon/stages/gate',
  'daemon/stages/high-pass',
  'daemon/stages/mono',
  'daemon/stages/parametric',
  'descriptors/descriptors',
  'descriptors/microchip',
  'descriptors/nokia',
  'gadget-config/file/compare',
  'gadget-config/file/config-file',
  'gadget-config/file/edits',
  'gadget-config/file/eq-text',
  'gadget-config/file/keys/buttons-keys',
  'gadget-config/file/keys/preset-keys',
  'gadget-config/file/layers',
  'gadget-config/file/sound-board',
  'gadget-config/file/validate',
  'gadget-config/nhlt/array',
  'gadget-config/nhlt/choose',
  'gadget-config/nhlt/examples',
  'gadget-config/nhlt/faults',
  'gadget-config/nhlt/round-trip',
  'gadget-config/nhlt/text',
  'support/support',
]
if bs2b.found()
  core_tests += ['daemon/stages/crossfeed', 'daemon/engine/correction']
endif
if speexdsp.found()
  core_tests += ['daemon/dsp/voice/voice', 'daemon/stages/voice-worker']
endif

# These link the daemon.
daemon_tests = [
  'daemon/cli/sound-input',
  'daemon/cli/wiring',
  'daemon/problems',
  'daemon/responses/load',
  'daemon/rnnoise',
  'daemon/service/disk',
  'daemon/service/dropouts',
  'daemon/service/rt-thread',
  'daemon/service/server',
  'daemon/service/worker',
  'daemon/usb/functionfs/dwc2',
  'daemon/usb/functionfs/feedback',
]

if speexdsp.found()
  daemon_tests += ['daemon/stage-host']
endif

# These also run under ThreadSanitizer.
threaded_tests = ['calls', 'rt-thread', 'stage-host', 'worker']

# Under an emulator these take minutes. On ARM, CI tests the engine with `calls` instead.
lengthy_tests = ['daemon/engine/chat', 'daemon/engine/engine']

# Minutes of simulated calls. ASan is five times slower, TSan ten, and an emulator fifty.
call_minutes = {'none': '180', 'thread': '6'}.get(get_option('b_sanitize'), '20')
if meson.is_cross_build()
  call_minutes = '6'
endif

subdir('bench/resampler-driver')

nhlt_trip = static_library('nhlt-trip', 'gadget-config/nhlt/trip.c', dependencies: config_dep,
                           build_by_default: false, implicit_include_directories: false)

if cmocka.found()
  # cmocka gives every test a state, which few of them use.
  unit_args = ['-Wno-unused-parameter', '-DWITH_SPEEX=@0@'.format(speexdsp.found().to_int()),
               '-DPROFILES="@0@"'.format(profiles_dir),
               '-DFIXTURES="@0@"'.format(meson.current_source_dir() / 'fixtures')]
  unit_deps = [buttons_dep, config_dep, engine_dep, setup_dep, cmocka]
  unit_lib = static_library(
    'unit', 'lib/cookbook.c', 'lib/random-config.c', 'lib/rig.c', 'lib/signals.c', 'lib/unit.c',
    'daemon/engine/fake-device.c', 'daemon/engine/fake-port.c', 'daemon/engine/probe.c',
    'daemon/engine/world.c', 'daemon/stages/bench.c', 'gadget-config/nhlt/tables.c',
    c_args: unit_args, dependencies: unit_deps, implicit_include_directories: false)

  # Some of these write the sound files that they then have the daemon read.
  daemon_test_deps = get_option('programs') ? [daemon_dep, dependency('sndfile')] : []

  foreach path : core_tests + (get_option('programs') ? daemon_tests : [])
    name = fs.name(path)
    is_of_voice = name in ['voice', 'voice-worker']
    program = executable('test-' + name, fs.parent(path) / 'test-@0@.c'.format(name),
                         c_args: unit_args + (is_of_voice ? [webrtc_major] : []),
                         link_with: [unit_lib, nhlt_trip] + (is_of_voice ? webrtc_libs : []),
                         dependencies: unit_deps + (path in daemon_tests ? daemon_test_deps : []),
                         implicit_include_directories: false)
    suites = ['unit'] + (name in threaded_tests ? ['threads'] : [])
    suites += path.startswith('daemon/dsp/') ? ['dsp'] : []
    suites += path in lengthy_tests ? ['lengthy'] : []
    test(path, program, args: name == 'calls' ? [call_minutes] : [],
         suite: suites, timeout: 120)
  endforeach

  if get_option('programs')
    # The fakes come first, so that the linker takes them in place of the daemon's own files.
    fake_board = static_library(
      'fake-board', 'daemon/service/fakes/board.c', 'daemon/service/fakes/cards.c',
      'daemon/service/fakes/disk.c', 'daemon/service/fakes/host.c', 'daemon/service/fakes/keys.c',
      'daemon/service/fakes/program.c', 'daemon/service/fakes/threads.c', 'daemon/service/asked.c',
      c_args: unit_args, dependencies: unit_deps + daemon_deps, implicit_include_directories: false)
    # The sanitizers cost 4 and 15 times as much, so the stage long-calls has the rest of the seeds.
    seeds = { 'none': '80', 'thread': '8' }.get(get_option('b_sanitize'), '24')
    foreach name : ['codec', 'cues', 'editing', 'intent', 'promises', 'reload', 'state', 'tunnel']
      program = executable('test-' + name, 'daemon/service/test-@0@.c'.format(name),
                           c_args: unit_args, link_whole: fake_board, link_with: unit_lib,
                           dependencies: unit_deps + [daemon_dep],
                           implicit_include_directories: false)
      test('daemon/service' / name, program, args: name == 'promises' ? [seeds] : [],
           suite: ['unit', 'threads'], timeout: 120)
    endforeach
  endif

  executable('measure', 'daemon/stages/measure.c', link_with: unit_lib, dependencies: unit_deps,
             build_by_default: false, implicit_include_directories: false)
endif

if get_option('programs')
  subdir('verifier')
  python = find_program('/usr/bin/python3', 'python3', required: false)
  if cmocka.found() and python.found() and meson.can_run_host_binaries()
    test('daemon/cli', python, suite: 'unit', timeout: 120,
         args: [files('daemon/cli/test_cli.py'), usb_headset, uac_verify, profiles_dir,
                files('../man/usb-headset.8'), gadget_page])
    test('daemon/setup', python, suite: 'unit', timeout: 120,
         args: [files('daemon/setup/test_setup.py'), usb_headset, files('../systemd/gadget.json'),
                meson.current_source_dir() / 'fixtures'])
  endif
  if cmocka.found()
    subdir('kernel')
  endif
  if not get_option('tests').disabled()
    subdir('board/tools')
  endif
endif

if get_option('fuzzers')
  subdir('fuzz')
endif
