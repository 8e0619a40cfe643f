public_includes = include_directories('.', 'baton/libc')

install_subdir(
  'baton',
  install_dir: get_option('includedir'),
  exclude_directories: ['arch'],
  exclude_files: ['arch'],
)
