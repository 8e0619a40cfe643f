test(
  'translator',
  executable(
    'translator_tests',
    'fuzz_test.cc',
    'translator_test.cc',
    cpp_args: '-DBATON_UCPP_TESTS="@0@"'.format(meson.project_source_root() / 'tests/ucpp'),
    override_options: quick_to_compile,
    link_whole: test_support,
    dependencies: [translator_dep, gtest_dep, baton_static_dep],
    build_by_default: false,
  ),
  protocol: 'gtest',
  timeout: 300,
)
