verifier_json = dependency('json-c')
verifier_libusb = dependency('libusb-1.0', version: '>=1.0.23')

# All but the command line and libusb, so that tests can put a simulated device under it.
verifier_core = declare_dependency(
  include_directories: root,
  dependencies: [verifier_json, libm, support_dep],
  link_with: static_library(
    'verifier',
    'badd.c', 'capture.c', 'clock.c', 'cluster.c', 'control.c', 'control-table.c', 'dump.c',
    'entity.c', 'exercise.c', 'exercise-block.c', 'fetch.c', 'finding.c', 'format.c', 'function.c',
    'graph.c', 'hid.c', 'model.c', 'parse.c', 'range.c', 'report.c', 'report-json.c',
    'report-junit.c', 'request.c', 'run.c', 'tests.c', 'text.c',
    'input/arrays.c', 'input/bare-hex.c', 'input/hex-rows.c', 'input/input.c', 'input/lsusb.c',
    'input/lsusb-descriptor.c', 'input/reader.c',
    'checks/class3-device.c', 'checks/controls.c', 'checks/endpoints.c', 'checks/entities.c',
    'checks/extended-format.c', 'checks/formats.c', 'checks/high-capability.c', 'checks/hosts.c',
    'checks/nokia.c', 'checks/power.c', 'checks/streaming.c', 'checks/strings.c',
    'checks/structure.c', 'checks/topology.c', 'checks/android.c', 'checks/linux.c',
    'checks/macos.c', 'checks/windows.c',
    include_directories: root,
    dependencies: verifier_json))

uac_verify = executable(
  'uac-verify', 'bus.c', 'file.c', 'main.c', 'options.c', 'suspend.c', 'usb.c',
  dependencies: [verifier_core, verifier_libusb],
  install: true)

install_man('uac-verify.1')
install_data('uac-verify.bash', rename: 'uac-verify',
             install_dir: get_option('datadir') / 'bash-completion/completions')
