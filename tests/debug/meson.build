debug_builds = {
  'native': ['-nodebug'],
  'native_optimised': ['-O2', '-DNDEBUG', '-nodebug'],
  'ucpp': [],
  'ucpp_optimised': ['-O2', '-multi', '-nodebug'],
}

debug_cases = []
foreach name, flags : debug_builds
  debug_cases += custom_target(
    name + '_cases',
    input: name.split('_')[0] + '_cases.cc',
    output: name + '_cases',
    command: [baton_cxx, '-g', '-Wall', '-Wextra', '-Werror', flags, '@INPUT@', '-o', '@OUTPUT@'],
    depends: baton_cxx_needs,
  )
endforeach

foreach name : ['crash', 'deadlock', 'gdb', 'lock_order']
  test(
    'debug_' + name,
    tap_runner,
    args: files(name + '_test.py'),
    env: {'CASES': meson.current_build_dir(), 'HAS_LIBDW': libdw_dep.found() ? 'yes' : ''},
    depends: debug_cases,
    protocol: 'tap',
    suite: 'debug',
    timeout: 600,
  )
endforeach
