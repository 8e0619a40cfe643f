// The RISC-V side of arch/context.h, for the LP64D calling convention.
//
// A context points at: s0 to s11, fs0 to fs11, ra. Both sides of a switch have that layout, so one
// set of unwind rules holds before and after the stack pointer changes.
//
// There is no .note.gnu.property: these functions have no landing pads and do not switch shadow
// stacks, and leaving the note out is what makes the linker turn both off for the program.

#include "../assembly.inc"

#ifndef __riscv_float_abi_double
#error "Baton needs the LP64D calling convention"
#endif

#define FRAME 208

.macro each_register action, whole, real
    .irp number, 0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11
    \action \whole, s\number, 8*\number
    \action \real, fs\number, 96+8*\number
    .endr
    \action \whole, ra, 192
.endm

.macro save instruction, register, offset
    \instruction \register, \offset(sp)
    .cfi_rel_offset \register, \offset
.endm

.macro restore instruction, register, offset
    \instruction \register, \offset(sp)
    .cfi_restore \register
.endm

.macro save_registers
    addi sp, sp, -FRAME
    .cfi_adjust_cfa_offset FRAME
    each_register save, sd, fsd
.endm

.macro restore_registers
    each_register restore, ld, fld
    addi sp, sp, FRAME
    .cfi_adjust_cfa_offset -FRAME
.endm

// Leaves the old stack before publishing it, or a signal could land on a stack in use elsewhere.
.macro change_stack
    mv t1, sp
    mv sp, a1
    fence rw, w
    sd t1, 0(a0)
.endm

function baton_context_switch
    save_registers
    change_stack
    restore_registers
    ret
end_function baton_context_switch

function baton_context_jump
    save_registers
    change_stack
    restore_registers
    // A jump through ra or t0 would be predicted as a return.
    mv t1, ra
    jr t1
end_function baton_context_jump

function baton_context_start
    save_registers
    .cfi_remember_state
    .cfi_undefined ra
    change_stack
    li s0, 0
    mv a0, a3
    jalr a2
    mv sp, a0
    .cfi_restore_state
    restore_registers
    ret
end_function baton_context_start

function baton_context_call
    save_registers
    fence rw, w
    sd sp, 0(a0)
    mv a0, a2
    jalr a1
    restore_registers
    ret
end_function baton_context_call

function baton_context_inspect
    save_registers
    .cfi_remember_state
    mv s1, a0
    .cfi_def_cfa_register s1
    mv a0, a2
    jalr a1
    .cfi_restore_state
    restore_registers
    ret
end_function baton_context_inspect
