executable(
  'limits',
  'limits.cc',
  link_with: back_end,
  include_directories: public_includes,
  # Or the next build would take this program for the standard header of its name.
  implicit_include_directories: false,
  dependencies: [protocol_dep, threads_dep],
)
