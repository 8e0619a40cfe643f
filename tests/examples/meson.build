test(
  'word_count',
  tap_runner,
  args: files('word_count_test.py'),
  env: {'WORD_COUNT': word_count.full_path()},
  depends: word_count,
  protocol: 'tap',
  suite: 'examples',
  timeout: 300,
)

test(
  'echo_server',
  tap_runner,
  args: files('echo_server_test.py'),
  env: {'ECHO_SERVER': echo_server.full_path()},
  depends: echo_server,
  protocol: 'tap',
  suite: 'examples',
  timeout: 300,
)
