#include "node/machine/frames.h"

static Frame outside_coroutine(Instance *coroutine)
{
    if (!coroutine)
        return (Frame){0};
    return (Frame){coroutine->thread.next, coroutine->thread.registers,
                   process_coroutine(coroutine)};
}

Frame frame_innermost(Instance *instance)
{
    const Thread *thread = &instance->thread;
    if (instance->state == STATE_TERMINATED)
        return (Frame){0};
    if (thread->next == &instance_exit[1] || thread->next == &instance_exit[2])
        return outside_coroutine(process_coroutine(instance));
    return (Frame){thread->next, thread->registers, process_coroutine(instance)};
}

Frame frame_caller(Frame frame)
{
    if (frame_is_outermost_of_stack(frame))
        return outside_coroutine(frame.coroutine);
    Instruction *next = value_address(frame.registers[FRAME_RETURN]);
    return (Frame){next, frame.registers - next[-1].frame, frame.coroutine};
}

Site frame_site(Frame frame)
{
    Code *code = frame_closure(frame.registers)->code;
    uint32_t next = (uint32_t)(frame.next - code->instructions);
    return (Site){code, next ? next - 1 : 0};
}

Site process_site(Instance *process)
{
    for (Frame frame = frame_innermost(process); frame.registers; frame = frame_caller(frame))
        if (!frame_site(frame).code->is_library)
            return frame_site(frame);
    return process->extras ? process->extras->origin : (Site){0};
}
