subdir('async')
subdir('library')

# Objects of their own, so that a native program gets nothing else of the library.
wrappers = static_library(
  'wrappers',
  files('lock_wrappers.cc', 'wrappers.cc'),
  include_directories: runtime_includes,
  override_options: ['cpp_std=c++20', 'unity=off'],
  pic: true,
)

# Only static: it uses parts of libbaton that the shared library does not export.
libbaton_ucpp = static_library(
  'baton-ucpp',
  files(
    'barrier.cc',
    'cluster.cc',
    'condition.cc',
    'coroutine.cc',
    'defaults.cc',
    'exception.cc',
    'locks.cc',
    'mailbox.cc',
    'monitor.cc',
    'monitor_failures.cc',
    'mutex_object.cc',
    'owner_lock.cc',
    'plain_lock.cc',
    'program.cc',
    'raise.cc',
    'streams.cc',
    'task.cc',
    'time.cc',
  ) + async_sources + library_sources,
  objects: [wrappers.extract_all_objects(recursive: false)] + library_objects,
  include_directories: [public_includes, runtime_includes],
  dependencies: threads_dep,
  cpp_args: library_args,
  gnu_symbol_visibility: 'inlineshidden',
  override_options: ['cpp_std=c++20'],
  pic: true,
  install: true,
)

# baton++ looks for it beside the library above, and links it only with -debug and no sanitizer.
libbaton_ucpp_heap = static_library(
  'baton-ucpp-heap',
  heap_watch_sources,
  include_directories: [public_includes, runtime_includes],
  cpp_args: user_args,
  override_options: ['cpp_std=c++20', 'optimization=2', 'unity=off'],
  pic: true,
  install: true,
)

# Likewise, and linked only with -explore.
libbaton_accesses = static_library(
  'baton-accesses',
  access_hook_sources,
  include_directories: public_includes,
  override_options: ['cpp_std=c++20', 'optimization=2', 'unity=off'],
  pic: true,
  install: true,
)

# What baton++ adds to a link: always, with -multi, and with -debug (the last if it has a sanitizer).
ucpp_link_args = library_link_args
wrapped_calls = ['main', 'exit', 'sleep', 'usleep', 'nanosleep', '_ZSt13set_terminatePFvvE']
foreach call : ['lock', 'trylock', 'timedlock', 'clocklock', 'unlock']
  wrapped_calls += 'pthread_mutex_' + call
endforeach
foreach call : ['wrlock', 'trywrlock', 'timedwrlock', 'clockwrlock', 'unlock']
  wrapped_calls += 'pthread_rwlock_' + call
endforeach
foreach wrapped : wrapped_calls
  ucpp_link_args += '-Wl,--wrap=' + wrapped
endforeach
ucpp_multi_link_args = ['-Wl,--defsym=baton_ucpp_multi=baton_ucpp_anchor']
ucpp_checked_link_args = ['-Wl,--defsym=baton_ucpp_checked=baton_ucpp_anchor']
ucpp_debug_link_args = ucpp_checked_link_args + library_debug_link_args
