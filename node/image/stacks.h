// An instance's stack in an image: its frames, each with its place and its live registers.
#pragma once

#include "node/image/transfer.h"

// How far the outermost call has come. These numbers are stored.
typedef enum {
    STACK_RUNNING,
    STACK_RETURNED, // It has given its value, and the instance is about to end.
    STACK_ENDED,
} StackPhase;

// `thread` is the one that is on this instance's stack. With `awaits_result`, its last instruction
// has not finished. After STAGE_STACKS, a stack that was read has that thread as its instance's
// own.
void transfer_stack(Transfer *self, Instance *owner, const Thread *thread, bool awaits_result);

// The stack of an instance that has ended: its value and its attributes.
void transfer_ended_stack(Transfer *self, Instance *owner, Value result);

StackPhase thread_phase(const Thread *thread);

// The opcode of the instruction that it last began, or OPCODE_COUNT if there is none.
Opcode thread_last_opcode(const Thread *thread);
