ucpp_test_env = {'BATON_CXX': baton_cxx.full_path(), 'PYTHONPATH': meson.current_source_dir()}
ucpp_test_needs = [baton_cxx] + baton_cxx_needs

optimised = '-multi -O2 -nodebug'
if meson.is_cross_build()
  ucpp_builds = {'multi': '-multi'}
else
  ucpp_builds = {
    'default': '',
    'optimised': optimised,
    'clang': '-compiler clang++',
    'clang_optimised': '-compiler clang++ ' + optimised,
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
      env: ucpp_test_env + {'UCPP_FOLDER': folder, 'UCPP_FLAGS': flags},
      depends: ucpp_test_needs,
      protocol: 'tap',
      suite: name.startswith('clang') ? ['ucpp', 'slow'] : 'ucpp',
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
