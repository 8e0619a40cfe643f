project(
  'baton',
  'cpp',
  version: '0.1.0',
  meson_version: '>=0.61',
  default_options: ['cpp_std=c++20', 'buildtype=release', 'warning_level=2'],
)

if host_machine.system() != 'linux'
  error('Baton runs on Linux only')
endif

cpp = meson.get_compiler('cpp')
threads_dep = dependency('threads')

subdir('arch')
subdir('include')
subdir('runtime')

if get_option('examples').disable_auto_if(meson.is_subproject()).allowed()
  subdir('docs/examples')
endif

tests_option = get_option('tests').disable_auto_if(meson.is_subproject())
gtest_dep = dependency('gtest', required: tests_option)
if gtest_dep.found()
  subdir('tests')
endif

if get_option('benchmarks')
  subdir('perf')
endif
