test(
  'soak',
  executable(
    'soak',
    'episodes.cc',
    'soak.cc',
    include_directories: test_includes,
    override_options: quick_to_compile,
    link_with: test_support,
    dependencies: [baton_shared_dep, gtest_dep],
    build_by_default: false,
  ),
  args: '9',
  protocol: 'tap',
  timeout: 600,
)
