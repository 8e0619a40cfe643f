runtime_sources += files(
  'holders.cc',
  'ledger.cc',
  'modules.cc',
  'origins.cc',
  'recorder.cc',
  'runs.cc',
  'timed_wait.cc',
  'wait_timer.cc',
)
