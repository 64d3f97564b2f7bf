#include "node/machine/coroutine.h"

#include "node/machine/call.h"
#include "node/machine/show.h"
#include "node/machine/watch.h"

static void trade_threads(Instance *process, Instance *coroutine)
{
    Thread thread = process->thread;
    process->thread = coroutine->thread;
    coroutine->thread = thread;
}

static void check_callable(Machine *machine, Instance *self)
{
    const char *reason = NULL;
    if (self->object.flags & INSTANCE_IS_PROCESS)
        reason = "is a process, and a process cannot be called; wait for it with join";
    else if (self->state == STATE_TERMINATED)
        reason = "has terminated, so it cannot be called";
    else if (self->state == STATE_CALLED)
        reason = "is already running, so it cannot be called";
    if (reason)
        machine_fail(machine, "%s %s", value_describe(machine, value_of_object(self)).text, reason);
}

static uint32_t depth_inside(const Instance *process, const Instance *coroutine)
{
    return process->depth + coroutine->depth + 1;
}

void coroutine_attach(Machine *machine, Instance *process, Instance *self)
{
    Extras *extras = instance_extras(machine, self);
    extras->link = instance_extras(machine, process)->link;
    extras->host = process;
    process->extras->link = self;
    if (self->object.watched)
        process->care |= CARE_WATCHED;

    uint32_t depth = depth_inside(process, self);
    self->state = STATE_CALLED;
    self->depth = process->depth;
    process->depth = depth;
    trade_threads(process, self);
}

void coroutine_call(Machine *machine, Instance *self, Value sent)
{
    Instance *process = machine->current;
    check_callable(machine, self);
    watch_write(machine, self);
    call_check_depth(machine, depth_inside(process, self));
    if (self->state == STATE_PASSIVE)
        process_deliver(self, sent);
    coroutine_attach(machine, process, self);
}

static Instance *detach(Machine *machine, Instance *process)
{
    Instance *self = process->extras->link;
    process->extras->link = self->extras->link;
    self->extras->link = self->extras->host = NULL;
    uint32_t own_depth = process->depth - self->depth - 1;
    process->depth = self->depth;
    self->depth = own_depth;
    self->state = STATE_PASSIVE;
    trade_threads(process, self);
    watch_write(machine, self);
    return self;
}

static bool is_stepping(const Thread *caller)
{
    return frame_opcode(caller->registers, caller->next - 1) == OP_EACH_NEXT;
}

void coroutine_leave(Machine *machine, Value result)
{
    Instance *process = machine->current;
    detach(machine, process);
    process_deliver(process, result);
    if (is_stepping(&process->thread))
        process->thread.next += process->thread.next[-1].jump - 1;
}

// It has no frames left to unwind, which is also true of one that has never run.
static void end_detached(Machine *machine, Instance *self, Value result)
{
    self->state = STATE_FRESH;
    process_end(machine, self, result);
}

void coroutine_finish(Machine *machine, Value result)
{
    end_detached(machine, detach(machine, machine->current), result);
    process_deliver(machine->current, result);
}

void coroutine_abandon(Machine *machine, Instance *process)
{
    end_detached(machine, detach(machine, process), VALUE_NONE);
}
