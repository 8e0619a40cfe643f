// The AArch64 side of arch/context.h, for the Arm procedure call standard.
//
// A context points at: d8 to d15, x19 to x28, x29, x30. Both sides of a switch have that layout, so
// one set of unwind rules holds before and after the stack pointer changes.
//
// A return address is signed against the stack pointer of its own side, which is back in place when
// the address is checked. Threads share their keys, so a context can resume on any of them.

#include "../assembly.inc"

#define FRAME 160
#define FEATURE_BTI 1

// These instructions are hints, which a processor without the feature ignores.
#ifdef __ARM_FEATURE_PAC_DEFAULT
#define FEATURE_PAC 2
.macro toggle_signature instruction
    \instruction
    .cfi_negate_ra_state
.endm
#else
#define FEATURE_PAC 0
.macro toggle_signature instruction
.endm
#endif

.macro each_pair action
    \action d8, d9, 0
    \action d10, d11, 16
    \action d12, d13, 32
    \action d14, d15, 48
    \action x19, x20, 64
    \action x21, x22, 80
    \action x23, x24, 96
    \action x25, x26, 112
    \action x27, x28, 128
    \action x29, x30, 144
.endm

.macro save_pair first, second, offset
    stp \first, \second, [sp, #\offset]
    .cfi_rel_offset \first, \offset
    .cfi_rel_offset \second, \offset + 8
.endm

.macro restore_pair first, second, offset
    ldp \first, \second, [sp, #\offset]
    .cfi_restore \first
    .cfi_restore \second
.endm

// The landing pad is for a linker's veneer, which reaches a distant function by an indirect branch.
.macro enter
    bti c
    toggle_signature paciasp
    sub sp, sp, #FRAME
    .cfi_adjust_cfa_offset FRAME
    each_pair save_pair
.endm

.macro resume
    each_pair restore_pair
    add sp, sp, #FRAME
    .cfi_adjust_cfa_offset -FRAME
    toggle_signature autiasp
    ret
.endm

// Leaves the old stack before publishing it, or a signal could land on a stack in use elsewhere.
.macro change_stack
    mov x9, sp
    mov sp, x1
    stlr x9, [x0]
.endm

// A return address has no landing pad, so under BTI only `ret` may go there, even in a jump.
.irp name, baton_context_switch, baton_context_jump
function \name
    enter
    change_stack
    resume
end_function \name
.endr

function baton_context_start
    enter
    .cfi_remember_state
    .cfi_undefined x30
    change_stack
    mov x29, #0
    mov x0, x3
    blr x2
    mov sp, x0
    .cfi_restore_state
    resume
end_function baton_context_start

function baton_context_call
    enter
    mov x9, sp
    stlr x9, [x0]
    mov x0, x2
    blr x1
    resume
end_function baton_context_call

function baton_context_inspect
    enter
    .cfi_remember_state
    mov x19, x0
    .cfi_def_cfa_register x19
    mov x0, x2
    blr x1
    .cfi_restore_state
    resume
end_function baton_context_inspect

// These functions do not switch guarded control stacks. Leaving that feature out is what makes the
// linker turn it off for the program.
    .section .note.gnu.property, "a", @note
    .p2align 3
    .word 4           // the size of the name
    .word 16          // the size of the property
    .word 5           // NT_GNU_PROPERTY_TYPE_0
    .asciz "GNU"
    .word 0xc0000000  // GNU_PROPERTY_AARCH64_FEATURE_1_AND
    .word 4           // the size of its value
    .word FEATURE_BTI | FEATURE_PAC
    .p2align 3
