foreach name : ['build_files', 'dev_packages', 'dev_run', 'run_tests', 'tally']
  test(
    name,
    tap_runner,
    args: files(name + '_test.py'),
    protocol: 'tap',
    suite: name == 'dev_run' ? ['tools', 'slow'] : 'tools',
    # This one builds the library on every core.
    is_parallel: name != 'dev_run',
    timeout: 600,
  )
endforeach
