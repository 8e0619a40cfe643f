executable('limits', 'limits.cc', link_with: back_end, include_directories: public_includes, dependencies: [protocol_dep, threads_dep])
