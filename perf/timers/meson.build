executable('baton', 'baton.cc', 'crowd.cc', dependencies: [baton_shared_dep, protocol_dep])
