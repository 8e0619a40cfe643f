word_count = executable('word_count', 'word_count.cc', dependencies: baton_static_dep)
