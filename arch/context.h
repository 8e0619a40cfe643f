// The context switch. A context is a stack pointer, with the callee-saved registers stored on it.
//
// Each function saves the caller and stores its context in *from. That store is a release, and
// comes after the last use of the caller's stack: whoever reads it may resume it at once, on any
// thread. The function returns when that happens.
#pragma once

extern "C" {

// Resumes `to` with a return instruction, which the processor predicts when both sides switched at
// the same place. Tasks do.
void baton_context_switch(void** from, void* to) noexcept;

// Resumes `to` with an indirect jump, for two sides that switch at different places: a coroutine
// and its resumer. On AArch64 it is the same as a switch.
void baton_context_jump(void** from, void* to) noexcept;

// Calls entry(argument) on the stack that ends at `top` (16-byte aligned), then resumes the context
// that it returns. A task that goes straight back to its starter thus costs no misprediction.
// Unwinders and frame-pointer walks stop here.
void baton_context_start(void** from, void* top, void* (*entry)(void*), void* argument) noexcept;

// Calls function(argument) on the same stack. Meanwhile *from can be inspected, but not resumed.
void baton_context_call(void** from, void (*function)(void*), void* argument) noexcept;

// Calls function(argument) on the caller's stack, but tells unwinders that `context` called it. So
// a backtrace from there goes on through that context's frames.
void baton_context_inspect(void* context, void (*function)(void*), void* argument) noexcept;
}
