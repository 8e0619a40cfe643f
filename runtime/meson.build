runtime_sources = files(
  'base/asymmetric_fence.cc',
  'base/clock.cc',
  'base/cpu_budget.cc',
  'base/cpu_timer.cc',
  'base/errors.cc',
  'base/futex.cc',
  'base/hooks.cc',
  'base/process.cc',
  'base/settings.cc',
  'base/spin_lock.cc',
  'base/thread_state.cc',
  'base/tool_switch.cc',
  'io/attempt.cc',
  'io/calls.cc',
  'io/engine.cc',
  'io/epoll_engine.cc',
  'io/operation.cc',
  'io/perform.cc',
  'io/stop_relay.cc',
  'io/tcp.cc',
  'locking/barrier.cc',
  'locking/call_once.cc',
  'locking/channel.cc',
  'locking/clh_lock.cc',
  'locking/clh_nodes.cc',
  'locking/condition_variable.cc',
  'locking/futex_lock.cc',
  'locking/guarded.cc',
  'locking/latch.cc',
  'locking/locked_queue.cc',
  'locking/mcs_lock.cc',
  'locking/owned_lock.cc',
  'locking/parking_lot.cc',
  'locking/queued_lock.cc',
  'locking/semaphore.cc',
  'locking/shared_mutex.cc',
  'locking/spin_barrier.cc',
  'locking/spinner.cc',
  'sanitizers/roots.cc',
  'sanitizers/switch.cc',
  'sanitizers/tasks.cc',
  'sanitizers/threads.cc',
  'sched/carrier.cc',
  'sched/coroutine.cc',
  'sched/crew.cc',
  'sched/dispatch.cc',
  'sched/fork.cc',
  'sched/idle_workers.cc',
  'sched/overflow.cc',
  'sched/parker.cc',
  'sched/preemption.cc',
  'sched/run.cc',
  'sched/scheduler.cc',
  'sched/search.cc',
  'sched/section.cc',
  'sched/stack_pool.cc',
  'sched/strand.cc',
  'sched/task.cc',
  'sched/task_local.cc',
  'sched/this_task.cc',
  'sched/timer_wheel.cc',
  'sched/watchdog.cc',
  'sched/worker.cc',
)

uring_dep = dependency('liburing', version: '>=2.3', required: get_option('liburing'))
runtime_sources += files(uring_dep.found() ? 'io/uring_engine.cc' : 'io/no_uring_engine.cc')

numa_dep = dependency('numa', required: get_option('libnuma'))
runtime_sources += files(
  'numa/cpu_mask.cc',
  'numa/memory.cc',
  'numa/node_map.cc',
  'numa/placement.cc',
  'numa/topology.cc',
  numa_dep.found() ? 'numa/libnuma.cc' : 'numa/no_libnuma.cc',
)

# Only its headers: a report loads the library if it is there.
libdw_dep = dependency('libdw', required: get_option('libdw'))
runtime_sources += files(
  'debug/backtrace.cc',
  'debug/crash.cc',
  'debug/deadlock.cc',
  'debug/freezer.cc',
  'debug/inspector.cc',
  'debug/layout.cc',
  'debug/lock_graph.cc',
  'debug/lock_order.cc',
  'debug/lock_watch.cc',
  'debug/places.cc',
  'debug/snapshot.cc',
  'debug/stragglers.cc',
  'debug/task_report.cc',
)
cpu_budget_sources = files('base/cpu_budget.cc')
debug_info_sources = files('debug/names.cc', libdw_dep.found() ? 'debug/libdw.cc' : 'debug/no_libdw.cc')
runtime_sources += debug_info_sources

subdir('explore')
subdir('trace')

runtime_includes = include_directories('.')
runtime_deps = [threads_dep, uring_dep, numa_dep]

# Makes a frame larger than a stack's guard touch the guard instead of stepping over it.
user_args = cpp.get_supported_arguments('-fstack-clash-protection')

# Frame pointers let a profiler walk through the runtime, to a task's entry.
library_args = user_args + ['-DBATON_LIBRARY', '-fno-semantic-interposition', '-fno-omit-frame-pointer']

if cpp.has_header('sys/sdt.h', required: get_option('probes'))
  library_args += '-DBATON_HAS_PROBES'
endif

# On its own: in a unity build, Meson 1.0 leaves assembly out of the static one of two libraries.
back_end = static_library(
  'back_end',
  arch_sources,
  include_directories: public_includes,
  gnu_symbol_visibility: 'inlineshidden',
  override_options: ['cpp_std=c++20', 'unity=off'],
  pic: true,
)

library_settings = {
  'sources': runtime_sources,
  'link_whole': back_end,
  'include_directories': [public_includes, runtime_includes],
  'dependencies': runtime_deps + libdw_dep.partial_dependency(compile_args: true, includes: true),
  # Threads and signal handlers outlive a dlclose.
  'link_args': ['-Wl,-z,nodelete', '-Wl,-Bsymbolic-functions'],
  'gnu_symbol_visibility': 'inlineshidden',
  'override_options': ['cpp_std=c++20'],
}

libbaton = both_libraries(
  'baton',
  kwargs: library_settings,
  cpp_args: library_args,
  version: meson.project_version(),
  install: true,
)

baton_shared_dep = declare_dependency(
  link_with: libbaton.get_shared_lib(),
  include_directories: public_includes,
  compile_args: user_args,
  dependencies: threads_dep,
)

baton_static_dep = declare_dependency(
  link_with: libbaton.get_static_lib(),
  include_directories: public_includes,
  compile_args: user_args,
  dependencies: runtime_deps,
)

# For tests of what the shared library does not export.
baton_internal_dep = declare_dependency(
  dependencies: baton_static_dep,
  include_directories: runtime_includes,
)

baton_dep = get_option('default_library') == 'static' ? baton_static_dep : baton_shared_dep
