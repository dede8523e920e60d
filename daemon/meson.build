# libev has no pkg-config file in Debian, and its macros pun types.
libev = declare_dependency(dependencies: cc.find_library('ev', has_headers: ['ev.h']),
                           compile_args: '-fno-strict-aliasing')
libaio = cc.find_library('aio', has_headers: ['libaio.h'])
# Its pkg-config file asks for libconfig's, which nothing here needs.
libusbgx = cc.find_library('usbgx', has_headers: ['usbg/usbg.h'])

daemon_deps = [
  buttons_dep,
  config_dep,
  control_dep,
  engine_dep,
  setup_dep,
  dependency('alsa'),
  libusbgx,
  dependency('threads'),
  libaio,
  libev,
]
# Only their headers: each is loaded when a file needs it.
foreach name : ['libmpg123', 'libmysofa', 'sndfile']
  daemon_deps += dependency(name).partial_dependency(compile_args: true, includes: true)
endforeach

daemon_sources = gadget_sources + files(
  'alsa/cards.c',
  'alsa/codec.c',
  'alsa/element-text.c',
  'alsa/element.c',
  'alsa/journal.c',
  'alsa/mixer.c',
  'alsa/pcm-setup.c',
  'alsa/pcm.c',
  'alsa/pointers.c',
  'alsa/relay.c',
  'board-facts.c',
  'buttons/buttons.c',
  'buttons/cues.c',
  'buttons/hid-port.c',
  'buttons/inputs.c',
  'buttons/leds.c',
  'cli/check.c',
  'cli/client.c',
  'cli/config.c',
  'cli/controls.c',
  'cli/descriptors.c',
  'cli/doctor/command.c',
  'cli/doctor/driver.c',
  'cli/doctor/gadget.c',
  'cli/doctor/keys.c',
  'cli/doctor/patch.c',
  'cli/doctor/process.c',
  'cli/doctor/sound.c',
  'cli/nhlt.c',
  'cli/play.c',
  'cli/plot.c',
  'cli/record.c',
  'cli/report.c',
  'cli/run.c',
  'cli/setup.c',
  'cli/sound-file.c',
  'cli/sound-input.c',
  'cli/sound-stream.c',
  'cli/status-view.c',
  'cli/status.c',
  'cli/test.c',
  'cli/wiring.c',
  'log.c',
  'problems.c',
  'responses/files.c',
  'responses/load.c',
  'responses/recipe.c',
  'rnnoise.c',
  'sound-libraries.c',
  'stage-host.c',
  'service/audio-status.c',
  'service/audio-thread.c',
  'service/audio.c',
  'service/clip-clients.c',
  'service/codec-check.c',
  'service/codec-mixer.c',
  'service/demand.c',
  'service/disk.c',
  'service/dropouts.c',
  'service/headset.c',
  'service/intent.c',
  'service/jacks.c',
  'service/last-good.c',
  'service/memory.c',
  'service/notify.c',
  'service/parts.c',
  'service/reload.c',
  'service/rt-thread.c',
  'service/server.c',
  'service/state.c',
  'service/supervisor.c',
  'service/swell.c',
  'service/tunnel.c',
  'service/usb-device.c',
  'service/worker.c',
  'ffs/ffs.c',
  'usb/functionfs/dwc2.c',
  'usb/functionfs/feedback.c',
  'usb/functionfs/functionfs.c',
  'usb/functionfs/iso.c',
  'usb/functionfs/pipe.c',
  'ffs/interrupt.c',
  'ffs/module-advice.c',
  'usb/kernel/card-port.c',
  'usb/kernel/function.c',
  'usb/kernel/kernel.c',
  'usb/kernel/udc-watch.c',
)

# Only its header is needed here: `--usb` loads the library when it runs.
if not get_option('hidapi').disabled() and cc.has_header('hidapi/hidapi.h',
                                                         required: get_option('hidapi'))
  daemon_sources += files('cli/usb-devices.c', 'cli/usb-link.c')
else
  daemon_sources += files('cli/usb-link-absent.c')
endif

plugin_directory = get_option('prefix') / get_option('libdir') / 'usb-headset'
voice_choice = static_library(
  'voice-choice', 'voice-choice.c', include_directories: root, implicit_include_directories: false,
  c_args: ['-DWITH_SPEEX=@0@'.format(speexdsp.found().to_int()),
           '-DWITH_WEBRTC=@0@'.format(with_webrtc.to_int()),
           '-DWEBRTC_PLUGIN="usb-headset-webrtc.so"',
           '-DPLUGIN_DIRECTORY="@0@"'.format(plugin_directory)])

# A library, so that tests can link the parts that they need. This folder is kept off the include
# path, where alsa/ would hide alsa-lib's headers.
daemon_dep = declare_dependency(
  link_with: static_library('daemon', daemon_sources, c_args: vectorise, dependencies: daemon_deps,
                            link_whole: voice_choice, implicit_include_directories: false),
  dependencies: daemon_deps)
# Bound at the start, so that the audio thread never enters the dynamic linker.
usb_headset = executable('usb-headset', 'cli/main.c', dependencies: daemon_dep,
                         link_args: '-Wl,-z,now', implicit_include_directories: false, install: true)

if with_webrtc
  shared_module('usb-headset-webrtc', name_prefix: '', link_whole: webrtc_libs, dependencies: webrtc,
                link_language: 'cpp', link_args: '-Wl,-z,now', install: true,
                install_dir: plugin_directory)
endif
