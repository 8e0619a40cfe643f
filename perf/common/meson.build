protocol_dep = declare_dependency(
  link_with: static_library('protocol', 'protocol.cc'),
  include_directories: '.',
)
