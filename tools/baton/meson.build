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
