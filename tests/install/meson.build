# These keep every core busy with compilers, which would disturb the tests that watch the clock.
foreach name : ['installed', 'from_source']
  test(
    name,
    tap_runner,
    args: files(name + '_test.py'),
    env: {'BATON_BUILD': meson.project_build_root()},
    depends: [libbaton.get_shared_lib(), baton_cxx, baton_cxx_needs],
    protocol: 'tap',
    suite: name == 'from_source' ? ['install', 'slow'] : 'install',
    is_parallel: false,
    timeout: 900,
  )
endforeach
