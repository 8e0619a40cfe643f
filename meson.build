project(
  'baton',
  'cpp',
  version: '0.1.0',
  meson_version: '>=0.61',
  # libdir: the same place on every distribution, so that one PKG_CONFIG_PATH is always right.
  # unity: most of a source's compile time goes to the standard headers, which a batch reads once.
  default_options: [
    'cpp_std=c++20',
    'buildtype=release',
    'warning_level=2',
    'libdir=lib',
    'unity=on',
    'unity_size=12',
  ],
)

if host_machine.system() != 'linux'
  error('Baton runs on Linux only')
endif

cpp = meson.get_compiler('cpp')
threads_dep = dependency('threads')

library_is_sanitized = get_option('b_sanitize') != 'none'
if library_is_sanitized
  add_project_arguments('-DBUILT_WITH_SANITIZER', language: 'cpp')
endif
# GCC warns that ThreadSanitizer ignores fences. Ours order wake-ups, and carry no data.
if get_option('b_sanitize') == 'thread'
  add_project_arguments(cpp.get_supported_arguments('-Wno-tsan'), language: 'cpp')
endif

subdir('arch')
subdir('include')
subdir('runtime')
# A project that has Baton inside it wants only the native library.
builds_ucpp = not meson.is_subproject() or get_option('tests').enabled()
if builds_ucpp
  subdir('runtime/ucpp')
endif
subdir('tools')

tests_option = get_option('tests').disable_auto_if(meson.is_subproject())
gtest_dep = dependency('gtest', required: tests_option)

# The tests run the examples.
if gtest_dep.found() or get_option('examples').disable_auto_if(meson.is_subproject()).allowed()
  subdir('docs/examples')
endif

if gtest_dep.found()
  subdir('tests')
endif

if get_option('benchmarks')
  subdir('perf')
endif
