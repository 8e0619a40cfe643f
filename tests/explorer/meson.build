explored_programs = [
  executable(
    'cases',
    'cases.cc',
    dependencies: baton_shared_dep,
    override_options: ['optimization=0', 'debug=true', 'b_ndebug=false'],
    build_by_default: false,
  ),
]

gallery = meson.project_source_root() / 'docs/examples/exploring'
sources = {'ucpp_cases': [files('ucpp_cases.cc'), ['-multi']]}
foreach name : ['if_for_while', 'lost_wake_up', 'philosophers']
  sources += {name: [files(gallery / name + '.cc'), ['-nodebug']]}
endforeach
foreach name : ['raise_then_wait', 'strict_alternation', 'test_then_set']
  sources += {name: [files(gallery / name + '.cc'), ['-nodebug', '-explore']]}
endforeach
foreach name, source : sources
  explored_programs += custom_target(
    'explored_' + name,
    input: source[0],
    output: name,
    command: [baton_cxx, '-std=c++20', '-g', '-Wall', '-Wextra', '-Werror', source[1], '@INPUT@', '-o', '@OUTPUT@'],
    depends: baton_cxx_needs,
  )
endforeach

foreach name : ['command', 'gallery']
  test(
    'explore_' + name,
    tap_runner,
    args: files(name + '_test.py'),
    env: {'BATON': baton_command.full_path(), 'CASES': meson.current_build_dir()},
    depends: [baton_command, explored_programs],
    protocol: 'tap',
    suite: 'explorer',
    timeout: 600,
  )
endforeach

test(
  'explore_in_process',
  executable(
    'in_process_tests',
    'in_process_test.cc',
    include_directories: test_includes,
    override_options: ['optimization=0', 'debug=false'],
    link_whole: test_support,
    dependencies: [baton_internal_dep, gtest_dep],
    build_by_default: false,
  ),
  protocol: 'gtest',
  suite: 'explorer',
  timeout: 600,
)

# The library again, with its primitives' atomic operations as switch points, and their tests.
own_primitives = static_library(
  'own_primitives',
  'own_primitives_test.cc',
  kwargs: library_settings + {
    'dependencies': [library_settings['dependencies'], gtest_dep],
    'override_options': ['optimization=0', 'debug=false', 'unity_size=60'],
  },
  cpp_args: ['-DBATON_EXPLORED_ATOMICS'],
  build_by_default: false,
)
gtest_main_dep = dependency('gtest', main: true)

test(
  'explore_own_primitives',
  executable(
    'own_primitives_tests',
    link_whole: own_primitives,
    dependencies: [runtime_deps, gtest_main_dep],
    build_by_default: false,
  ),
  protocol: 'gtest',
  suite: ['explorer', 'slow'],
  timeout: 600,
)

test(
  'explore_mutants',
  tap_runner,
  args: files('mutants_test.py'),
  env: {
    'CASES': meson.current_build_dir(),
    'COMPILER': '\n'.join(cpp.cmd_array()),
    'LINKED': '\n'.join(['-lgtest_main', '-lgtest'] + static_link_args),
  },
  depends: own_primitives,
  protocol: 'tap',
  suite: ['explorer', 'slow'],
  timeout: 600,
)
