io_tests = executable(
  'io_tests',
  'calls_test.cc',
  'channel.cc',
  'engine_test.cc',
  'fixture.cc',
  'limit_test.cc',
  'tcp_test.cc',
  include_directories: test_includes,
  cpp_args: '-DBUILT_WITH_LIBURING=@0@'.format(uring_dep.found()),
  override_options: ['optimization=0', 'debug=false'],
  link_whole: test_support,
  dependencies: [baton_shared_dep, gtest_dep],
  build_by_default: false,
)

if uring_dep.found()
  ring_tests = executable(
    'ring_tests',
    'ring_test.cc',
    include_directories: test_includes,
    override_options: quick_to_compile,
    link_whole: test_support,
    dependencies: [baton_internal_dep, gtest_dep],
    build_by_default: false,
  )
  test('ring', ring_tests, protocol: 'gtest', timeout: 600)
endif

test('io', io_tests, protocol: 'gtest', timeout: 600)
