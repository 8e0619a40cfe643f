# These use fake benchmark programs, so they need neither -Dbenchmarks=true nor the peers.
foreach name : ['arithmetic', 'bench']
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
