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
