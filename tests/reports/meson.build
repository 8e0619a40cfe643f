test(
  'reports',
  executable(
    'reports_tests',
    'diff_test.cc',
    'formats_test.cc',
    'fuzz_test.cc',
    'recording_test.cc',
    'sample.cc',
    'table_test.cc',
    cpp_args: '-DBATON_REPORT_TESTS="@0@"'.format(meson.current_source_dir()),
    # The work is done in the library, and these compile in half the time without optimisation.
    override_options: ['optimization=0', 'debug=false'],
    link_whole: test_support,
    dependencies: [profile_dep, gtest_dep, baton_static_dep],
    build_by_default: false,
  ),
  protocol: 'gtest',
  timeout: 300,
)

make_page = executable(
  'make_page',
  'make_page.cc',
  override_options: quick_to_compile,
  dependencies: profile_dep,
  build_by_default: false,
)
test(
  'report_page',
  tap_runner,
  args: files('page_test.py'),
  env: {'MAKE_PAGE': make_page.full_path()},
  depends: make_page,
  protocol: 'tap',
  timeout: 300,
)
