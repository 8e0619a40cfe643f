project('user', 'cpp', default_options: ['cpp_std=c++20'])

baton = dependency('baton', fallback: 'baton', static: get_option('static'))
executable('word_count', 'word_count.cc', dependencies: baton)
