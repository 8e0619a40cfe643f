if library_is_sanitized
  test(
    'instrumented_ucpp',
    tap_runner,
    args: files('instrumented_test.py'),
    env: {
      'BATON_PATHS': meson.project_build_root() / 'tools/compiler/baton++-uninstalled',
      'PYTHONPATH': meson.project_source_root() / 'tests/ucpp',
      'UCPP_FLAGS': '-compiler @0@ -multi -g1 -fsanitize=@1@'.format(
        cpp.cmd_array()[-1],
        get_option('b_sanitize'),
      ),
    },
    depends: baton_cxx_needs,
    protocol: 'tap',
    suite: 'sanitizers',
    priority: 1,
    timeout: 600,
  )
  add_test_setup(
    'sanitized',
    env: {
      'TSAN_OPTIONS': 'halt_on_error=1 atexit_sleep_ms=0',
      'UBSAN_OPTIONS': 'halt_on_error=1 print_stacktrace=1',
    },
  )
else
  foreach name, flags : {'tools': '', 'tools_clang': '-compiler clang++'}
    test(
      'sanitizer_' + name,
      tap_runner,
      args: files('tools_test.py'),
      env: {'BATON_CXX': baton_cxx.full_path(), 'UCPP_FLAGS': flags},
      depends: [baton_cxx, baton_cxx_needs],
      protocol: 'tap',
      suite: flags == '' ? 'sanitizers' : ['sanitizers', 'slow'],
      priority: 1,
      timeout: 600,
    )
  endforeach
endif
