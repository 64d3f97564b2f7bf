// Walks a process's calls from the innermost outwards, through the coroutines that it is in.
#pragma once

#include "node/machine/process.h"

typedef struct {
    Instruction *next;
    Value *registers;    // NULL once there are no more frames.
    Instance *coroutine; // Whose stack the frame is on; NULL for the instance's own.
} Frame;

Frame frame_innermost(Instance *instance);
Frame frame_caller(Frame frame);

static inline bool frame_is_outermost_of_stack(Frame frame)
{
    return value_address(frame.registers[FRAME_RETURN]) == &instance_exit[1];
}

// The instruction that the frame is carrying out.
Site frame_site(Frame frame);

// Whether a frame holds the variable. Only an active process's innermost frame `goes_on` with its
// next instruction; any other is still in its last.
static inline bool frame_holds(Frame frame, bool goes_on, Local local)
{
    uint32_t instruction = (uint32_t)(frame.next - frame_closure(frame.registers)->entry);
    instruction -= !goes_on && instruction > 0;
    return instruction >= local.start && instruction < local.end;
}

// Where a process stands in the program's own code.
Site process_site(Instance *process);
