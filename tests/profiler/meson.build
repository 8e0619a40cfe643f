optimised = ['optimization=2', 'debug=true']
profiled_programs = []
foreach name, frames : {'cases': '-fomit-frame-pointer', 'framed_cases': '-fno-omit-frame-pointer'}
  profiled_programs += executable(
    name,
    'cases.cc',
    cpp_args: frames,
    include_directories: runtime_includes,
    dependencies: baton_shared_dep,
    override_options: name == 'cases' ? optimised : ['optimization=0', 'debug=false'],
    build_by_default: false,
  )
endforeach
profiled_programs += [
  shared_module(
    'profiled_plug_in',
    'plug_in.cc',
    dependencies: baton_shared_dep,
    build_by_default: false,
    override_options: optimised,
  ),
  custom_target(
    'profiled_ucpp',
    input: 'ucpp_cases.cc',
    output: 'ucpp_cases',
    command: [baton_cxx, '-g', '@INPUT@', '-o', '@OUTPUT@'],
    depends: baton_cxx_needs,
  ),
]

foreach name : ['findings', 'running', 'perf']
  test(
    'prof_' + name,
    tap_runner,
    args: files(name + '_test.py'),
    env: {'BATON': baton_command.full_path(), 'CASES': meson.current_build_dir()},
    depends: [baton_command, factor_service, profiled_programs],
    protocol: 'tap',
    suite: 'profiler',
    timeout: 600,
  )
endforeach

test(
  'prof_parts',
  executable(
    'profiler_tests',
    'collector_test.cc',
    'sampling_test.cc',
    override_options: quick_to_compile,
    link_whole: test_support,
    dependencies: [recorder_dep, gtest_dep, baton_shared_dep],
    build_by_default: false,
  ),
  protocol: 'gtest',
  suite: 'profiler',
  timeout: 300,
)
