executable('baton', 'baton.cc', dependencies: [baton_shared_dep, protocol_dep])

# The same with no hook and no probe, as the baseline for their cost.
without_tools = ['-DBATON_WITHOUT_TOOLS']
executable(
  'baton-without-tools',
  'baton.cc',
  cpp_args: without_tools,
  link_with: shared_library('bare', kwargs: library_settings, cpp_args: library_args + without_tools),
  dependencies: [
    baton_shared_dep.partial_dependency(compile_args: true, includes: true),
    protocol_dep,
    threads_dep,
  ],
)

boost_dep = dependency('boost', modules: ['fiber', 'context'], required: false)
if boost_dep.found()
  executable(
    'boost',
    'boost.cc',
    'recycled_stack.cc',
    cpp_args: '-DBOOST_DISABLE_ASSERTS',
    dependencies: [boost_dep, protocol_dep, threads_dep],
  )
endif

if have_go
  custom_target(
    'tasks-go',
    input: ['go/harness.go', 'go/workloads.go'],
    output: 'golang',
    command: go_build,
    env: go_env,
    build_by_default: true,
  )
endif
