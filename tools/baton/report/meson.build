page_text = custom_target(
  'page_text',
  # The scripts are joined in this order.
  input: files(
    'page/page.html',
    'page/page.css',
    'page/common.js',
    'page/tables.js',
    'page/flame.js',
    'page/timeline.js',
    'page/main.js',
  ),
  output: 'page_text.cc',
  command: [find_program('page/embed.py'), '@OUTPUT@', '@INPUT@'],
)

report_sources = [
  page_text,
  files(
    'diff.cc',
    'folded.cc',
    'html.cc',
    'json.cc',
    'json_report.cc',
    'summary.cc',
    'table.cc',
    'text.cc',
    'timeline.cc',
    'units.cc',
  ),
]
