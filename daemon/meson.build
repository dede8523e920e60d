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
  dsp_dep,
  setup_dep,
  dependency('alsa'),
  libusbgx,
  dependency('threads'),
  libaio,
  libev,
]

daemon_sources = gadget_sources + files(
  'bridge/bridge.c',
  'bridge/cycle.c',
  'bridge/earpiece.c',
  'bridge/echo.c',
  'bridge/ends.c',
  'bridge/microphone.c',
  'bridge/monitor.c',
  'bridge/pickup.c',
  'bridge/rt-thread.c',
  'bridge/speaker.c',
  'bridge/stream.c',
  'bridge/tracker.c',
  'bridge/voice-worker.c',
  'buttons/buttons.c',
  'buttons/inputs.c',
  'buttons/leds.c',
  'buttons/port.c',
  'codec/cards.c',
  'codec/codec.c',
  'codec/element.c',
  'codec/mixer.c',
  'codec/pcm.c',
  'codec/pcm-setup.c',
  'commands/check.c',
  'commands/client.c',
  'commands/controls.c',
  'commands/descriptors.c',
  'commands/doctor.c',
  'commands/nhlt.c',
  'commands/run.c',
  'commands/setup.c',
  'commands/status.c',
  'doctor/driver.c',
  'doctor/gadget.c',
  'doctor/patch.c',
  'doctor/process.c',
  'doctor/sound.c',
  'log.c',
  'service/headset.c',
  'service/notify.c',
  'service/plug.c',
  'service/report.c',
  'service/server.c',
  'service/sound.c',
  'service/state.c',
  'usb/card-wire.c',
  'usb/dwc2.c',
  'usb/ffs.c',
  'usb/functionfs.c',
  'usb/interrupt.c',
  'usb/iso.c',
  'usb/kernel.c',
  'usb/kernel-function.c',
  'usb/pipe.c',
  'usb/udc-watch.c',
)

# A library, so that tests can link the parts that they need.
daemon_dep = declare_dependency(
  link_with: static_library('daemon', daemon_sources, c_args: vectorise, dependencies: daemon_deps),
  dependencies: daemon_deps)
usb_headset = executable('usb-headset', 'main.c', dependencies: daemon_dep, install: true)
