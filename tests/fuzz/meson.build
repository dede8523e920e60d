foreach name : ['config', 'edit', 'eq', 'protocol', 'request']
  executable('fuzz-' + name, 'fuzz-@0@.c'.format(name),
             dependencies: [config_dep, control_dep, dsp_dep], link_args: '-fsanitize=fuzzer')
endforeach
executable('fuzz-nhlt', 'fuzz-nhlt.c', link_with: nhlt_trip, dependencies: config_dep,
           link_args: '-fsanitize=fuzzer')
if get_option('programs')
  executable('fuzz-tunnel', 'fuzz-tunnel.c', '../../daemon/service/tunnel.c',
             dependencies: [descriptors_dep, libev], link_args: '-fsanitize=fuzzer')
  executable('fuzz-verifier', 'fuzz-verifier.c',
             link_with: verifier_sim, dependencies: verifier_core, link_args: '-fsanitize=fuzzer')
  executable('fuzz-input', 'fuzz-input.c', dependencies: verifier_core,
             link_args: '-fsanitize=fuzzer')
endif
