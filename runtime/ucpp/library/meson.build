library_sources = files(
  'containers.cc',
  'convert.cc',
  'file.cc',
  'heap.cc',
  'io_failure.cc',
  'random.cc',
  'termination.cc',
)

# An object of its own, since native programs link it too.
stream_open = static_library(
  'stream_open',
  'stream_open.cc',
  include_directories: runtime_includes,
  override_options: ['cpp_std=c++20', 'unity=off'],
  pic: true,
)
library_objects = [stream_open.extract_all_objects(recursive: false)]

basic_file_open = '_ZNSt12__basic_fileIcE4openEPKcSt13_Ios_Openmodei'
library_link_args = ['-ldl', '-Wl,--wrap=' + basic_file_open, '-Wl,--undefined=__wrap_' + basic_file_open]

heap_watch_sources = files('heap_watch.cc')
watched = ['malloc', 'calloc', 'realloc', 'aligned_alloc', 'memalign', 'posix_memalign', 'strdup']
foreach new : ['_Znwm', '_Znam']
  foreach aligned : ['', 'St11align_val_t']
    watched += [new + aligned, new + aligned + 'RKSt9nothrow_t']
  endforeach
endforeach
library_debug_link_args = []
foreach function : watched + '__cxa_thread_atexit'
  library_debug_link_args += '-Wl,--wrap=' + function
endforeach
