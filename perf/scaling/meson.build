executable('baton', 'baton.cc', dependencies: [baton_shared_dep, protocol_dep])
