// What every back end's context.S starts with.

.macro function name
    .globl \name
    .hidden \name
    .type \name, @function
    .p2align 4
\name:
    .cfi_startproc
.endm

.macro end_function name
    .cfi_endproc
    .size \name, . - \name
.endm

    .section .tbss, "awT", @nobits
    .globl baton_thread_slot
    .type baton_thread_slot, @object
    .size baton_thread_slot, 8
    .p2align 3
baton_thread_slot:
    .zero 8

    // Without this section, the linker would make the program's stacks executable.
    .section .note.GNU-stack, "", @progbits

    .text
