protocol_dep = declare_dependency(
  link_with: static_library('protocol', 'harness.cc', 'protocol.cc'),
  include_directories: '.',
)
