# These use fake benchmark programs, so they need neither -Dbenchmarks=true nor the peers.
foreach name : ['arithmetic', 'bench', 'memory', 'suites']
  test(
    name,
    tap_runner,
    args: files(name + '_test.py'),
    env: {'PYTHONPATH': meson.project_source_root() / 'perf'},
    protocol: 'tap',
    suite: 'perf',
    timeout: 300,
  )
endforeach

# The tests' build has no benchmarks, so it makes its own copy of the load generator.
perf_folder = meson.project_source_root() / 'perf'
echo_load = executable(
  'echo_load',
  perf_folder / 'common/protocol.cc',
  perf_folder / 'echo/client.cc',
  perf_folder / 'echo/load.cc',
  perf_folder / 'echo/server_process.cc',
  include_directories: include_directories('../../perf/common'),
  override_options: quick_to_compile,
  build_by_default: false,
)

test(
  'echo_load',
  tap_runner,
  args: files('echo_load_test.py'),
  env: {'ECHO_LOAD': echo_load.full_path()},
  depends: echo_load,
  protocol: 'tap',
  suite: 'perf',
  timeout: 300,
)
