# The baton command has these too.
search_sources = files('search/run_slot.cc', 'search/schedule.cc', 'search/search.cc', 'search/verdict.cc')

runtime_sources += search_sources + files(
  'account.cc',
  'attach.cc',
  'chooser.cc',
  'hooks.cc',
  'in_process.cc',
  'prompter.cc',
  'redirect.cc',
  'stand_ins.cc',
  'turns.cc',
)

access_hook_sources = files('access_hooks.cc')
