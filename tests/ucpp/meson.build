ucpp_test_env = {
  'BATON_CXX': baton_cxx.full_path(),
  'EMULATOR': ' '.join(meson.get_external_property('emulator', [])),
  'PYTHONPATH': meson.current_source_dir(),
}
ucpp_test_needs = [baton_cxx] + baton_cxx_needs

# Copying the library's debug information is much of a small program's build.
quick_link = ' -Wl,--strip-debug'
optimised = '-multi -O2 -nodebug'
if meson.is_cross_build()
  ucpp_builds = {'multi': '-multi'}
else
  ucpp_builds = {
    'default': '',
    'optimised': optimised,
    'clang': '-compiler clang++ -multi -O2',
  }
endif

ucpp_folders = {
  'samples': meson.current_source_dir() / 'samples',
  'programs': meson.current_source_dir() / 'programs',
  'examples': meson.project_source_root() / 'docs/examples/ucpp',
}

foreach kind, folder : ucpp_folders
  foreach name, flags : ucpp_builds
    test(
      'ucpp_@0@_@1@'.format(kind, name),
      tap_runner,
      args: files('programs_test.py'),
      env: ucpp_test_env + {'UCPP_FOLDER': folder, 'UCPP_FLAGS': flags + quick_link},
      depends: ucpp_test_needs,
      protocol: 'tap',
      suite: name in ['optimised', 'clang'] ? ['ucpp', 'slow'] : 'ucpp',
      priority: 1,
      timeout: 900,
    )
  endforeach
endforeach

if not meson.is_cross_build()
  foreach name : ['build', 'library', 'misuse']
    test(
      'ucpp_' + name,
      tap_runner,
      args: files(name + '_test.py'),
      env: ucpp_test_env,
      depends: ucpp_test_needs,
      protocol: 'tap',
      suite: 'ucpp',
      timeout: 600,
    )
  endforeach
endif
