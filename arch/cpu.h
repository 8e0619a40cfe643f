// What each back end offers in baton::detail::arch, besides atomics and the context switch:
//
//   cache_line                  the distance that keeps two writers out of each other's way
//   spin_hint()                 one step of a busy wait
//   cycles()                    a counter that runs at a constant, unspecified rate
//   thread_slot()               one pointer for each kernel thread. It is read in assembly because
//   set_thread_slot(p)          a compiler may keep a thread_local's address across a switch
//   float_state                 the floating-point modes that belong to a task
//   save_float_state(s)
//   restore_float_state(s)
//   valgrind_call(words)        a client request of six words. Without Valgrind it returns 0
//   thread_local_table()        the calling thread's dynamic thread vector, where Valgrind runs
//
// One that defines BATON_HAS_DORMANT_JUMPS also has:
//
//   dormant_jump<Tags>()        false, until jump_site::armed is written to its code's first byte
//   jump_site                   an entry for each of those, in the section baton_jumps
#pragma once

#if defined(__x86_64__)
#include <baton/arch/x86_64/cpu.h>
#elif defined(__aarch64__)
#include <baton/arch/aarch64/cpu.h>
#elif defined(__riscv) && __riscv_xlen == 64
#include <baton/arch/riscv64/cpu.h>
#else
#error "Baton has no back end for this processor"
#endif
