# Concurrency Kit's locks are all in its headers, which locks.cc includes if they are installed.
lock_deps = [baton_shared_dep, protocol_dep]
crew = static_library('crew', 'command_line.cc', 'crew.cc', dependencies: lock_deps)

executable('barriers', 'barriers.cc', link_with: crew, dependencies: lock_deps)
executable('locks', 'locks.cc', link_with: crew, dependencies: lock_deps)
