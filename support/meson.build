support_dep = declare_dependency(
  link_with: static_library('support', 'error.c', 'files.c', 'library.c', 'spelling.c', 'utf8.c',
                            include_directories: root),
  dependencies: cc.find_library('dl', required: false),
  include_directories: root)
