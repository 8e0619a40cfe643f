# These use fake benchmark programs, so they need neither -Dbenchmarks=true nor the peers.
foreach name : ['arithmetic', 'bench', 'chart', 'lock_suite', 'memory', 'suites']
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

# The tests' build has no benchmarks, so it makes its own copies of the programs that check results.
perf_folder = meson.project_source_root() / 'perf'
checking_programs = {
  'echo_load': [[], ['echo/client.cc', 'echo/load.cc', 'echo/server_process.cc']],
  'lock_loop': [baton_shared_dep, ['locks/command_line.cc', 'locks/crew.cc', 'locks/locks.cc']],
}

foreach name, parts : checking_programs
  perf_sources = [perf_folder / 'common/protocol.cc']
  foreach source : parts[1]
    perf_sources += perf_folder / source
  endforeach
  copy = executable(
    name,
    perf_sources,
    include_directories: include_directories('../../perf/common'),
    dependencies: parts[0],
    override_options: quick_to_compile,
    build_by_default: false,
  )
  test(
    name,
    tap_runner,
    args: files(name + '_test.py'),
    env: {name.to_upper(): copy.full_path()},
    depends: copy,
    protocol: 'tap',
    suite: 'perf',
    timeout: 300,
  )
endforeach
