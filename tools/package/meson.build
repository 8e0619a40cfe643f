# Tells Meson, pkg-config and CMake how to use the library. The last two, and baton++, take their
# flags from the lists here.

compile_args = user_args + ['-pthread']
include_subdirs = ['.', 'baton/libc']
# What libbaton.a needs after it on the link line.
static_link_args = ['-lpthread']
if uring_dep.found()
  static_link_args += '-luring'
endif
if numa_dep.found()
  static_link_args += '-lnuma'
endif

# Meson, for a parent project. The first override also answers a request that names neither kind.

static_first = get_option('default_library') == 'static'
foreach static : [static_first, not static_first]
  meson.override_dependency('baton', static ? baton_static_dep : baton_shared_dep, static: static)
endforeach

# pkg-config. The flags leave out -std=c++20, which would override a later standard and which C
# sources cannot take. They link with -lpthread because pkgconf stops escaping the spaces in a path
# that -pthread follows.

pkgconfig = import('pkgconfig')
description = 'A lightweight M:N task runtime'

# Outside /usr the loader does not look for the library, or not until someone runs ldconfig.
rpath_args = get_option('prefix') == '/usr' ? [] : ['-Wl,-rpath,${libdir}']

pkgconfig.generate(
  libbaton,
  description: description,
  libraries: rpath_args + ['-lpthread'],
  subdirs: include_subdirs,
  extra_cflags: compile_args,
)

# `pkg-config --static baton` gives -lbaton, for which the linker still prefers the shared library.
pkgconfig.generate(
  name: 'baton-static',
  description: description + ', linked statically',
  libraries: ['${libdir}/libbaton.a'] + static_link_args,
  subdirs: include_subdirs,
  extra_cflags: compile_args,
)

# CMake. Meson's cmake module would need CMake on the machine that installs.

fs = import('fs')
libdir = get_option('libdir')
if fs.is_absolute(libdir)
  cmake_prefix = get_option('prefix')
else
  cmake_prefix = '${_baton_here}/../..'
  foreach level : libdir.split('/')
    cmake_prefix += '/..'
  endforeach
endif

cmake_includes = []
foreach each : include_subdirs
  base = '${_baton_prefix}' / get_option('includedir')
  cmake_includes += each == '.' ? base : base / each
endforeach

foreach name : ['baton-config.cmake', 'baton-config-version.cmake']
  configure_file(
    input: name + '.in',
    output: name,
    format: 'cmake@',
    configuration: {
      'VERSION': meson.project_version(),
      'PREFIX': cmake_prefix,
      'LIBDIR': '${_baton_prefix}' / libdir,
      'INCLUDES': ';'.join(cmake_includes),
      'COMPILE_ARGS': ';'.join(compile_args),
      'STATIC_LINK_ARGS': ';'.join(static_link_args),
    },
    install_dir: libdir / 'cmake/baton',
  )
endforeach
