# baton++. For other files: baton_cxx runs on the build machine, and needs baton_cxx_needs.

subdir('translator')

driver_sources = files(
  'driver/back_end.cc',
  'driver/command_line.cc',
  'driver/encoding.cc',
  'driver/files.cc',
  'driver/front_end.cc',
  'driver/installation.cc',
  'driver/main.cc',
  'driver/older_cpp.cc',
  'driver/outputs.cc',
  'driver/prebuilt.cc',
  'driver/process.cc',
  'driver/response_file.cc',
  'driver/toolchain.cc',
  'driver/warnings.cc',
)

default_compiler = cpp.cmd_array()
# With CXX=baton++ left in the environment, the new driver must not run the old one.
if fs.name(default_compiler[-1]) in ['baton++', 'u++']
  default_compiler = [cpp.get_id() == 'clang' ? 'clang++' : 'g++']
endif

runtime_link_args = ucpp_link_args + static_link_args
if library_is_sanitized
  runtime_link_args += '-fsanitize=' + get_option('b_sanitize')
endif
if get_option('b_coverage')
  runtime_link_args += '--coverage'
endif

bindir = get_option('prefix') / get_option('bindir')

configure_file(
  input: 'driver/config.h.in',
  output: 'driver_config.h',
  configuration: {
    'COMPILER': '\n'.join(default_compiler),
    'COMPILER_IS_CLANG': (cpp.get_id() == 'clang').to_string(),
    'BINDIR': bindir,
    'INCLUDEDIR': get_option('prefix') / get_option('includedir'),
    'LIBDIR': get_option('prefix') / get_option('libdir'),
    'COMPILE_ARGS': '\n'.join(compile_args),
    'LINK_ARGS': '\n'.join(runtime_link_args),
    'MULTI_LINK_ARGS': '\n'.join(ucpp_multi_link_args),
    'DEBUG_LINK_ARGS': '\n'.join(ucpp_debug_link_args),
    'CHECKED_LINK_ARGS': '\n'.join(ucpp_checked_link_args),
    'LIBRARY_IS_SANITIZED': library_is_sanitized.to_string(),
  },
)

baton_cxx_needs = [libbaton_ucpp, libbaton_ucpp_heap, libbaton_accesses, libbaton.get_static_lib()]

configure_file(
  input: 'driver/uninstalled.in',
  output: 'baton++-uninstalled',
  configuration: {
    'INCLUDE': meson.project_source_root() / 'include',
    'UCPP_LIBRARY': libbaton_ucpp.full_path(),
    'NATIVE_LIBRARY': libbaton.get_static_lib().full_path(),
  },
)

# Every compilation of a user's, and of the tests', waits for this code.
compiler_options = ['cpp_std=c++20', 'optimization=2']
# A parent project that only links the library should not have to build the compiler.
compiler_wanted = not meson.is_subproject()

translator_lib = static_library(
  'translator',
  translator_sources,
  override_options: compiler_options,
  build_by_default: false,
)
translator_dep = declare_dependency(
  link_with: translator_lib,
  include_directories: include_directories('.'),
)

baton_cxx = executable(
  'baton++',
  driver_sources,
  dependencies: translator_dep,
  override_options: compiler_options,
  build_by_default: compiler_wanted,
  install: compiler_wanted,
)

# In a folder of its own, so that it hides μC++'s u++ only from those who put it on their PATH.
if compiler_wanted
  link_dir = get_option('libexecdir') / 'baton'
  way_to_bindir = bindir
  if not fs.is_absolute(link_dir) and not fs.is_absolute(get_option('bindir'))
    way_to_bindir = get_option('bindir')
    foreach level : link_dir.split('/')
      way_to_bindir = '..' / way_to_bindir
    endforeach
  endif
  install_symlink('u++', pointing_to: way_to_bindir / 'baton++', install_dir: link_dir)
endif

# This one runs the cross compiler from the build machine, and links the cross-built libraries.
if meson.is_cross_build()
  if add_languages('cpp', native: true, required: false)
    baton_cxx = executable(
      'baton++-cross',
      driver_sources + translator_sources,
      override_options: compiler_options,
      native: true,
      build_by_default: false,
    )
  else
    baton_cxx = disabler()
  endif
endif

# All that `tools/dev run` needs.
alias_target('compiler', baton_cxx, baton_cxx_needs)
