# These start programs themselves, which an emulator does not follow.
if not meson.is_cross_build()
  foreach name : ['driver', 'driver_input']
    test(
      name,
      tap_runner,
      args: files(name + '_test.py'),
      env: {'BATON_CXX': baton_cxx.full_path()},
      depends: [baton_cxx, baton_cxx_needs],
      protocol: 'tap',
      suite: 'compiler',
      timeout: 600,
    )
  endforeach
endif
