word_count = executable('word_count', 'word_count.cc', dependencies: baton_static_dep)
echo_server = executable('echo_server', 'echo_server.cc', dependencies: baton_static_dep)
factor_service = executable('factor_service', 'factor_service.cc', dependencies: baton_static_dep)
