test_includes = [include_directories('.'), runtime_includes]
# The library is built as users get it. The tests' own code need not be.
quick_to_compile = ['optimization=' + (library_is_sanitized ? '0' : '1'), 'debug=false']

test_support = static_library(
  'test_support',
  'support/main.cc',
  'support/parked.cc',
  'support/system.cc',
  include_directories: [test_includes, public_includes],
  dependencies: gtest_dep,
  # In one batch, main() would come with the rest.
  override_options: quick_to_compile + ['unity=off'],
  build_by_default: false,
)

# A cross build gets GoogleTest as source, which test_support has now compiled for everybody.
if meson.is_cross_build()
  gtest_dep = gtest_dep.partial_dependency(
    compile_args: true,
    includes: true,
    link_args: true,
    links: true,
  )
endif

# What users can call is tested through the shared library, and the parts through the static one.
test_programs = {
  'parts': [
    baton_internal_dep,
    files(
      'arch/atomic_test.cc',
      'arch/context_test.cc',
      'base/cpu_budget_test.cc',
      'base/settings_test.cc',
      'sched/section_test.cc',
      'sched/stack_pool_test.cc',
      'sched/timer_wheel_test.cc',
    ),
  ],
  'sched': [
    baton_shared_dep,
    files(
      'sched/blocking_test.cc',
      'sched/coroutine_test.cc',
      'sched/fork_test.cc',
      'sched/hooks_test.cc',
      'sched/migration_test.cc',
      'sched/parallel_test.cc',
      'sched/park_test.cc',
      'sched/preemption_test.cc',
      'sched/run_test.cc',
      'sched/scheduling_test.cc',
      'sched/sleep_test.cc',
      'sched/stack_test.cc',
      'sched/stress_test.cc',
      'sched/task_local_test.cc',
      'sched/task_state_test.cc',
      'sched/task_test.cc',
    ),
  ],
  'locking': [
    baton_shared_dep,
    files(
      'locking/barrier_test.cc',
      'locking/call_once_test.cc',
      'locking/channel_test.cc',
      'locking/condition_variable_test.cc',
      'locking/latch_test.cc',
      'locking/lifetime_test.cc',
      'locking/mutex_test.cc',
      'locking/semaphore_test.cc',
      'locking/spin_test.cc',
    ),
  ],
  'lock_family': [
    baton_shared_dep,
    files(
      'locking/fairness_test.cc',
      'locking/futex_lock_test.cc',
      'locking/guarded_test.cc',
      'locking/numa_lock_test.cc',
      'locking/shared_mutex_test.cc',
      'locking/torture.cc',
      'locking/torture_test.cc',
    ),
  ],
}

foreach name, program : test_programs
  test(
    name,
    executable(
      name + '_tests',
      program[1],
      include_directories: test_includes,
      cpp_args: ['-fno-omit-frame-pointer'],
      override_options: quick_to_compile,
      link_whole: test_support,
      dependencies: [program[0], gtest_dep],
      build_by_default: false,
    ),
    protocol: 'gtest',
    timeout: 600,
  )
endforeach

subdir('io')
subdir('numa')
if not meson.is_cross_build()
  subdir('sanitizers')
endif

# The other tests would learn little from an instrumented library, and take long.
if library_is_sanitized
  subdir_done()
endif

if not meson.is_cross_build()
  test(
    'migration_builds',
    find_program('sched/migration_builds.sh'),
    args: [meson.project_source_root(), runtime_sources, arch_sources],
    protocol: 'tap',
    suite: 'slow',
    timeout: 600,
  )
  test(
    'runs_while_dlopen_loads_it',
    executable(
      'plug_in_host',
      'sched/plug_in_host.cc',
      dependencies: meson.get_compiler('cpp').find_library('dl', required: false),
      build_by_default: false,
    ),
    args: shared_module(
      'plug_in',
      'sched/plug_in.cc',
      dependencies: baton_shared_dep,
      build_by_default: false,
    ),
    timeout: 120,
  )
endif

subdir('arch')
subdir('ucpp')

# These start programs themselves, which an emulator does not follow, or test the build's own tools.
if not meson.is_cross_build()
  foreach folder : ['compiler', 'debug', 'examples', 'install', 'perf', 'soak', 'tools', 'translator']
    subdir(folder)
  endforeach
endif

if builds_command
  subdir('explorer')
  subdir('profiler')
  subdir('reports')
endif
