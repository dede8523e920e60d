foreach name : ['config', 'eq', 'protocol', 'request']
  executable('fuzz-' + name, 'fuzz-@0@.c'.format(name),
             dependencies: [config_dep, control_dep, dsp_dep], link_args: '-fsanitize=fuzzer')
endforeach
executable('fuzz-nhlt', 'fuzz-nhlt.c', link_with: nhlt_trip, dependencies: config_dep,
           link_args: '-fsanitize=fuzzer')
