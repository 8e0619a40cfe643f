subdir('package')
if builds_ucpp
  subdir('compiler')
endif

# Runs a Python test: test(NAME, tap_runner, args: files(FILE), protocol: 'tap').
tap_runner = find_program('testing/tap.py')

install_data('gdb/baton.py', install_dir: get_option('datadir') / 'baton')
