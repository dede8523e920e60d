verifier_sim = static_library(
  'verifier-sim', 'sim.c', 'sim-build.c', 'fixtures-legacy.c', 'fixtures-class3.c',
  include_directories: root, build_by_default: false)

if cmocka.found()
  test('verifier',
       executable('test-verifier', 'test-verifier.c', 'faults.c',
                  link_with: verifier_sim, dependencies: [verifier_core, cmocka]),
       suite: 'unit', timeout: 120)
  test('verifier-usb',
       executable('test-usb', 'test-usb.c', c_args: '-Wno-unused-parameter',
                  objects: uac_verify.extract_objects('bus.c', 'suspend.c'),
                  dependencies: [verifier_core, verifier_libusb, cmocka]),
       suite: 'unit')
  verifier_python = find_program('python3', required: false)
  if verifier_python.found()
    test('verifier-cli', verifier_python, suite: 'unit',
         args: [files('test_cli.py'), uac_verify,
                executable('write-dump', 'write-dump.c',
                           link_with: verifier_sim, include_directories: root)])
    read_dump = executable('read-dump', 'read-dump.c', dependencies: verifier_core)
    foreach name : ['habits', 'input']
      test('verifier-' + name, verifier_python, args: ['-B', files('test_@0@.py'.format(name))],
           env: {'UAC_VERIFY': uac_verify.full_path(), 'READ_DUMP': read_dump.full_path()},
           suite: 'unit', depends: [uac_verify, read_dump])
    endforeach
  endif
endif
