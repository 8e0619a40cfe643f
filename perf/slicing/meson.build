# One object for both programs, so that they run the same instructions.
jobs = static_library('jobs', 'jobs.cc', dependencies: protocol_dep)

executable('baton', 'baton.cc', link_with: jobs, dependencies: [baton_shared_dep, protocol_dep])
executable('threads', 'threads.cc', link_with: jobs, dependencies: [protocol_dep, threads_dep])
