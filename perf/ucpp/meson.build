# bench.py builds the same source with μC++, if it is given one.
custom_target(
  'ucpp-workloads',
  input: 'workloads.cc',
  output: 'baton',
  command: [baton_cxx, '-multi', '-nodebug', '-O2', '-DNDEBUG', '@INPUT@', '-o', '@OUTPUT@'],
  depends: baton_cxx_needs,
  build_by_default: true,
)
