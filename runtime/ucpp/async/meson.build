async_sources = files(
  'actor.cc',
  'actor_system.cc',
  'cobegin.cc',
  'executor.cc',
  'future.cc',
  'message.cc',
  'promise.cc',
  'select.cc',
)
