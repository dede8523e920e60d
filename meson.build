project('usb-headset', 'c',
        version: '0.3.0',
        license: 'MIT',
        meson_version: '>=0.56',
        default_options: ['c_std=gnu17', 'warning_level=2', 'buildtype=debugoptimized'])

cc = meson.get_compiler('c')
add_project_arguments(
  '-D_GNU_SOURCE', '-DVERSION="@0@"'.format(meson.project_version()),
  '-Wshadow', '-Wstrict-prototypes', '-Wmissing-prototypes', '-Wformat=2', '-Wvla', '-Wundef',
  '-Wwrite-strings', '-Wpointer-arith', '-Wno-missing-field-initializers',
  language: 'c')
# Meson builds static libraries with -fPIC, under which GCC would inline no public function.
add_project_arguments(cc.get_supported_arguments('-fno-semantic-interposition'), language: 'c')
if get_option('fuzzers')
  add_project_arguments('-fsanitize=fuzzer-no-link', language: 'c')
  add_project_link_arguments('-fsanitize=fuzzer-no-link', language: 'c')
endif

root = include_directories('.')
libm = cc.find_library('m')
cmocka = dependency('cmocka', required: get_option('tests'))

json_c = dependency('json-c')

# At -O2, GCC vectorises no loop whose length it does not know.
vectorise = cc.get_supported_arguments('-ftree-vectorize', '-fvect-cost-model=dynamic',
                                       '-fno-math-errno', '-fno-trapping-math')

subdir('support')
subdir('descriptors')
subdir('gadget-config')
subdir('daemon/buttons')
subdir('daemon/dsp')
subdir('daemon/control')
subdir('daemon/setup')
subdir('daemon/stages')
subdir('daemon/engine')
if get_option('programs')
  subdir('daemon')
  subdir('verifier')
  subdir('man')
  subdir('systemd')
  install_subdir('panel', install_dir: get_option('datadir') / 'usb-headset')
endif
subdir('tests')
