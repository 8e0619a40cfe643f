# The loader enforces BTI only in a file whose every object is marked for it. Some distributions'
# start files are not, so this library goes without them.
guarded = shared_library(
  'guarded',
  'guarded.cc',
  meson.project_source_root() / 'arch/aarch64/context.S',
  include_directories: public_includes,
  cpp_args: '-mbranch-protection=standard',
  link_args: '-nostartfiles',
  build_by_default: false,
)

test(
  'aarch64',
  executable(
    'aarch64_tests',
    'features_test.cc',
    override_options: quick_to_compile,
    link_whole: test_support,
    link_with: guarded,
    dependencies: [baton_shared_dep, gtest_dep],
    build_by_default: false,
  ),
  protocol: 'gtest',
)
