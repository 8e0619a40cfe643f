subdir('package')
if builds_ucpp
  subdir('compiler')
endif

command_option = get_option('command').disable_auto_if(
  meson.is_subproject() or meson.is_cross_build() or library_is_sanitized,
)
jsoncpp_dep = dependency('jsoncpp', required: command_option, include_type: 'system')
cli11_dep = dependency('CLI11', required: command_option, include_type: 'system')
builds_command = command_option.require(
  jsoncpp_dep.found() and cli11_dep.found() and libdw_dep.found(),
  error_message: 'the baton command needs JsonCpp, CLI11 and libdw',
).allowed()
if builds_command
  tool_options = ['cpp_std=c++20', 'optimization=1', 'debug=false']
  subdir('baton')
endif

# Runs a Python test: test(NAME, tap_runner, args: files(FILE), protocol: 'tap').
tap_runner = find_program('testing/tap.py')

install_data('gdb/baton.py', install_dir: get_option('datadir') / 'baton')
