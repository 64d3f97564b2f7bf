// An instance's storage: its stack, and the extras that few need.
#include "node/machine/machine.h"

// The machine finds FINISH here by its handler; it is in no procedure's code.
Instruction instance_exit[2] = {{.frame = FRAME_HEADER}, {.handler = OP_FINISH}};

static void grow_stack(Machine *machine, Instance *self, size_t needed)
{
    Extras *extras = instance_extras(machine, self);
    size_t old_size = instance_stack_size(self);
    size_t size = needed > 2 * old_size ? needed : 2 * old_size;
    Value *stack = heap_allocate(machine, size * sizeof(Value));
    memcpy(stack, instance_stack(self), old_size * sizeof(Value));
    memset(stack + old_size, 0, (size - old_size) * sizeof(Value));
    heap_free(machine, extras->stack, extras->stack_size * sizeof(Value));
    extras->stack = stack;
    extras->stack_size = size;
}

void instance_reserve_stack(Machine *machine, Instance *self, size_t size)
{
    if (size > instance_stack_size(self))
        grow_stack(machine, self, size);
}

void instance_restart(Machine *machine, Instance *self, Closure *closure)
{
    instance_reserve_stack(machine, self, FRAME_HEADER + (size_t)closure->frame_size);
    Value *registers = instance_variables(self);
    registers[FRAME_RETURN] = value_of_address(&instance_exit[1]);
    registers[FRAME_PROCEDURE] = value_of_object(closure);
    for (size_t i = 0; i < closure->code->attribute_count; i++)
        registers[i] = VALUE_NONE;
    self->thread.next = closure->entry;
    self->thread.registers = registers;
    self->thread.limit = instance_stack(self) + instance_stack_size(self);
    self->depth = 0;
}

static Instance *take_spare(Machine *machine, Closure *closure)
{
    Instance *self = closure->spare;
    closure->spare = self->next_spare;
    self->object.flags = 0;
    self->object.epoch = machine->heap.fresh_header.epoch;
    self->thread.order = NULL;
    self->census = NULL;
    return self;
}

Instance *instance_new(Machine *machine, Closure *closure)
{
    Instance *self = NULL;
    if (closure->spare) {
        self = take_spare(machine, closure);
    } else {
        size_t size = FRAME_HEADER + (size_t)closure->frame_size;
        self = heap_new_object(machine, OBJECT_INSTANCE, sizeof *self + size * sizeof(Value));
        self->first_stack_size = (uint16_t)size;
    }
    self->state = STATE_FRESH;
    instance_restart(machine, self, closure);
    return self;
}

Extras *instance_extras(Machine *machine, Instance *self)
{
    if (!self->extras)
        self->extras = memset(heap_allocate(machine, sizeof(Extras)), 0, sizeof(Extras));
    return self->extras;
}

void instance_release(Machine *machine, Instance *self)
{
    Extras *extras = self->extras;
    if (!extras)
        return;
    heap_free(machine, extras->stack, extras->stack_size * sizeof(Value));
    heap_free(machine, extras->lineages, extras->lineage_capacity * sizeof(Lineage));
    heap_free(machine, extras, sizeof *extras);
}

Value *process_reserve_stack(Machine *machine, Value *registers, size_t size)
{
    Thread *thread = &machine->current->thread;
    if (size <= (size_t)(thread->limit - registers))
        return registers;
    Instance *owner = process_coroutine(machine->current) ?: machine->current;
    ptrdiff_t offset = registers - instance_stack(owner);
    ptrdiff_t running = thread->registers - instance_stack(owner);
    grow_stack(machine, owner, (size_t)offset + size);
    Value *stack = instance_stack(owner);
    thread->registers = stack + running;
    thread->limit = stack + instance_stack_size(owner);
    return stack + offset;
}

const char *instance_state_name(const Instance *self)
{
    switch ((ProcessState)self->state) {
    case STATE_ACTIVE:
    case STATE_CALLED:
        return "active";
    case STATE_FRESH:
    case STATE_PASSIVE:
        return "passive";
    case STATE_STARTING:
    case STATE_HOLDING:
    case STATE_GRANTED:
        return "dismissed";
    case STATE_TERMINATED:
        return "terminated";
    default:
        return "suspended";
    }
}
