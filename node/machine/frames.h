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

// Where a process stands in the program's own code.
Site process_site(Instance *process);
