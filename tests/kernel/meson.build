# These programs run on the virtual board, through tests/kernel/run.
kernel_test_deps = [cmocka, cc.find_library('aio')]
kernel_rig = static_library('kernel-rig', 'harness.c', 'headset.c',
                            include_directories: root, dependencies: kernel_test_deps)
foreach name : ['control', 'packets', 'unflagged']
  executable(name, name + '.c',
             include_directories: root, link_with: kernel_rig, dependencies: kernel_test_deps)
endforeach
executable('storms', 'storms.c', 'traffic.c', include_directories: root, link_with: kernel_rig,
           dependencies: [kernel_test_deps, dependency('threads')])
