# The `baton` command.

subdir('profile')
subdir('report')

# A profile's file and its reports, which know nothing of how it was recorded.
profile_lib = static_library(
  'profile',
  profile_sources + report_sources,
  dependencies: jsoncpp_dep,
  override_options: tool_options,
  build_by_default: false,
)
profile_dep = declare_dependency(
  link_with: profile_lib,
  include_directories: include_directories('.'),
  dependencies: jsoncpp_dep,
)

# With the library's own ways of finding lines and of searching schedules.
recorder_lib = static_library(
  'recorder',
  'common/child.cc',
  'common/files.cc',
  'perf/kernel_tally.cc',
  'perf/perf_record.cc',
  'perf/perf_script.cc',
  'perf/uprobes.cc',
  'record/collector.cc',
  'record/ring_reader.cc',
  'record/site_table.cc',
  'record/symbols.cc',
  'record/timeline.cc',
  'commands/explore.cc',
  'commands/outputs.cc',
  'commands/prof.cc',
  'commands/report.cc',
  debug_info_sources + search_sources + cpu_budget_sources,
  include_directories: [public_includes, runtime_includes],
  dependencies: [libdw_dep, threads_dep],
  override_options: tool_options + ['unity_size=24'],
  build_by_default: false,
)
recorder_dep = declare_dependency(
  link_with: recorder_lib,
  include_directories: [public_includes, runtime_includes],
  dependencies: [profile_dep, dependency('libelf'), threads_dep],
)

baton_command = executable(
  'baton',
  'main.cc',
  cpp_args: '-DBATON_VERSION="@0@"'.format(meson.project_version()),
  dependencies: [recorder_dep, cli11_dep],
  # Optimising the parser would take longer than compiling all the rest.
  override_options: tool_options + ['optimization=0', 'unity=off'],
  install: true,
)
