// The x86-64 side of arch/context.h, for the System V ABI.
//
// A context points at: r15, r14, r13, r12, rbx, rbp, the return address. Both sides of a switch
// have that layout, so one set of unwind rules holds before and after the stack pointer changes.
//
// There is no .note.gnu.property: these functions do not switch shadow stacks, and leaving the note
// out is what makes the linker turn shadow stacks off for the program.

#include "../assembly.inc"

.macro save_registers
    .irp register, rbp, rbx, r12, r13, r14, r15
    pushq %\register
    .cfi_adjust_cfa_offset 8
    .cfi_rel_offset %\register, 0
    .endr
.endm

.macro restore_registers
    .irp register, r15, r14, r13, r12, rbx, rbp
    popq %\register
    .cfi_adjust_cfa_offset -8
    .cfi_restore %\register
    .endr
.endm

// Leaves the old stack before publishing it, or a signal could land on a stack in use elsewhere.
.macro change_stack
    movq %rsp, %rax
    movq %rsi, %rsp
    movq %rax, (%rdi)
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
    popq %rcx
    .cfi_adjust_cfa_offset -8
    .cfi_register %rip, %rcx
    jmp *%rcx
end_function baton_context_jump

function baton_context_start
    save_registers
    .cfi_remember_state
    .cfi_undefined %rip
    change_stack
    xorl %ebp, %ebp
    movq %rcx, %rdi
    call *%rdx
    movq %rax, %rsp
    .cfi_restore_state
    restore_registers
    ret
end_function baton_context_start

function baton_context_call
    save_registers
    movq %rsp, (%rdi)
    subq $8, %rsp
    .cfi_adjust_cfa_offset 8
    movq %rdx, %rdi
    call *%rsi
    addq $8, %rsp
    .cfi_adjust_cfa_offset -8
    restore_registers
    ret
end_function baton_context_call

function baton_context_inspect
    save_registers
    .cfi_remember_state
    movq %rdi, %rbx
    .cfi_def_cfa_register %rbx
    subq $8, %rsp
    movq %rdx, %rdi
    call *%rsi
    addq $8, %rsp
    .cfi_restore_state
    restore_registers
    ret
end_function baton_context_inspect
