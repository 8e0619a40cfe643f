numa_tests = executable(
  'numa_tests',
  'scheduling_test.cc',
  'stack_test.cc',
  'topology_test.cc',
  include_directories: test_includes,
  override_options: ['optimization=0', 'debug=false'],
  link_whole: test_support,
  dependencies: [baton_internal_dep, gtest_dep],
  build_by_default: false,
)

test('numa', numa_tests, protocol: 'gtest', timeout: 600)

# The guest's programs, which guest.py builds and boots. They are static, so they take the library's
# objects: the library itself would bring the shared libnuma with it.
if numa_dep.found() and not meson.is_cross_build()
  guest_deps = [threads_dep, gtest_dep, cpp.find_library('numa', static: true, required: false)]
  if uring_dep.found()
    guest_deps += cpp.find_library('uring', static: true, required: false)
  endif
  guest_options = {
    'include_directories': [test_includes, public_includes],
    'override_options': quick_to_compile,
    'link_args': '-static',
    'dependencies': guest_deps,
    'build_by_default': false,
  }
  executable('guest_init', 'guest/init.cc', link_with: test_support, kwargs: guest_options)
  executable(
    'guest_tests',
    'guest/hand_over_test.cc',
    'guest/placement_test.cc',
    objects: libbaton.get_shared_lib().extract_all_objects(recursive: true),
    link_with: back_end,
    link_whole: test_support,
    kwargs: guest_options,
  )
endif
