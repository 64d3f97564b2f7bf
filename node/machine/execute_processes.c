// Time, processes, resources, watchers, measures and layers.
#include <math.h>

#include "node/machine/call.h"
#include "node/machine/coroutine.h"
#include "node/machine/execute.h"
#include "node/machine/frames.h"
#include "node/machine/layers.h"
#include "node/machine/resource.h"
#include "node/machine/show.h"
#include "node/machine/turns.h"
#include "node/machine/watcher.h"

EXECUTOR(now)
{
    if (!(in->flags & FLAG_COMPARED))
        watch_forbid(machine, "use 'now' except as one whole side of a comparison; write "
                              "now >= start + 60, not now - start >= 60");
    registers[in->a] = value_of_number(machine->now);
}

EXECUTOR(current)
{
    Instance *process = machine->current;
    if (process == machine->watchers.tester)
        process = machine->observer->process;
    process->object.flags &= ~INSTANCE_IS_UNSEEN;
    registers[in->a] = value_of_object(process);
}

static Instance *instance_operand(Machine *machine, Value value, const char *form)
{
    if (!value_is(value, OBJECT_INSTANCE))
        machine_fail(machine, "'%s' needs a call or an instance, not %s%s", form,
                     value_describe(machine, value).text,
                     value_is_procedure(value) ? "; add ( ) to call it" : "");
    return value_object(value);
}

EXECUTOR(act)
{
    watch_forbid(machine, "start a process");
    Instance *instance = instance_operand(machine, registers[in->a], "act");
    double delay = 0;
    if (in->flags & FLAG_DELAYED)
        delay = process_check_delay(machine, registers[in->b], "the time after 'after'");
    process_act(machine, instance, delay, true);
    // A library procedure is shared between machines, and so cannot keep spares.
    if (in->flags & FLAG_UNSEEN && !machine->host.trace && !instance_code(instance)->is_library)
        instance->object.flags |= INSTANCE_IS_UNSEEN;
}

EXECUTOR(hold)
{
    double time = process_check_delay(machine, registers[in->a], "the time to hold");
    process_before_wait(machine);
    process_suspend(machine, STATE_HOLDING, time);
}

EXECUTOR(hold_process)
{
    watch_forbid(machine, "schedule a process");
    Instance *instance = instance_operand(machine, registers[in->a], "hold p for t");
    process_reschedule(machine, instance,
                       process_check_delay(machine, registers[in->b], "the time to hold"));
}

EXECUTOR(hold_until)
{
    watcher_hold_until(machine, &registers[in->a]);
}

EXECUTOR(leave)
{
    Value result = registers[in->b];
    if (process_coroutine(machine->current)) {
        registers[in->a] = VALUE_NONE;
        coroutine_leave(machine, result);
    } else if (machine->current == machine->main && machine->is_interactive) {
        machine->state = MACHINE_LEFT;
        machine_alert(machine);
    } else {
        process_before_wait(machine);
        registers[in->a] = VALUE_NONE;
        process_suspend(machine, STATE_PASSIVE, INFINITY);
    }
}

EXECUTOR(check_turn)
{
    if (registers[in->a].number != machine->now)
        turn_warn(machine, process_site(machine->current));
}

EXECUTOR(when)
{
    Closure *condition = new_closure_operand(machine, registers[in->b]);
    Closure *body = new_closure_operand(machine, registers[in->c]);
    registers[in->a] = value_of_object(watcher_when(machine, condition, body));
}

EXECUTOR(formula)
{
    Cell *cell = machine_trust_object(machine, registers[in->a], OBJECT_CELL);
    watcher_formula(machine, cell, in->constant, new_closure_operand(machine, registers[in->b]),
                    in->flags & FLAG_LOCAL);
}

EXECUTOR(begin_pure)
{
    watchers_begin_pure(machine);
}

EXECUTOR(end_pure)
{
    watchers_end_pure(machine);
}

static Resource *resource_operand(Machine *machine, Value value)
{
    if (!value_is(value, OBJECT_RESOURCE))
        machine_fail(machine, "'use' needs a resource, not %s",
                     value_describe(machine, value).text);
    return value_object(value);
}

EXECUTOR(acquire)
{
    Resource *resource = resource_operand(machine, registers[in->b]);
    ClaimTerms terms = {.units = 1, .patience = INFINITY, .flags = in->flags};
    registers[in->a] = value_of_optional(resource_acquire(machine, resource, terms));
}

EXECUTOR(acquire_with)
{
    const Value *operands = &registers[in->b];
    Resource *resource = resource_operand(machine, operands[0]);
    ClaimTerms terms =
        resource_check_terms(machine, operands[1], operands[2], operands[3], in->flags);
    registers[in->a] = value_of_optional(resource_acquire(machine, resource, terms));
}

// The copy of a coroutine has no claim where the original had one.
EXECUTOR(serve)
{
    double time = process_check_delay(machine, registers[in->b], "the time of a 'use'");
    process_before_wait(machine);
    if (value_is(registers[in->a], OBJECT_CLAIM))
        resource_serve(machine, value_object(registers[in->a]), time);
    else
        process_suspend(machine, STATE_HOLDING, time);
}

EXECUTOR(release)
{
    resource_end_use(machine, &registers[in->a]);
}

EXECUTOR(exponential)
{
    call_builtin(machine, value_object(in->constant), (Value[]){registers[in->b], VALUE_ABSENT});
}

// As for an attribute, the hint is where the measure was, and its name is made this very text.
static void record_measure(Machine *machine, Instruction *in, SubjectKind kind, Value value)
{
    watch_forbid(machine, "record a measure");
    Measure *measure = measure_get(machine, kind, in->constant);
    measure->name = in->constant;
    in->c = (uint16_t)measure->number;
    measure_record(machine, measure, value);
}

EXECUTOR(tally)
{
    record_measure(machine, in, SUBJECT_TALLY, registers[in->a]);
}

EXECUTOR(count)
{
    record_measure(machine, in, SUBJECT_COUNT, registers[in->a]);
}

EXECUTOR(track)
{
    record_measure(machine, in, SUBJECT_TRACK, registers[in->a]);
}

static Layer *layer_operand(Machine *machine, Value value)
{
    if (!value_is(value, OBJECT_LAYER))
        machine_fail(machine, "a layer is needed here, not %s",
                     value_describe(machine, value).text);
    return value_object(value);
}

EXECUTOR(layer)
{
    Value parent = registers[in->a];
    Layer *layer = layer_new(machine, value_object(in->constant),
                             value_is_none(parent) ? NULL : layer_operand(machine, parent));
    registers[in->a] = value_of_object(layer);
}

EXECUTOR(redefine)
{
    layer_redefine(machine, layer_operand(machine, registers[in->a]),
                   global_operand(machine, in, registers),
                   new_closure_operand(machine, registers[in->a + 1]));
}

EXECUTOR(within)
{
    Thread *thread = &machine->current->thread;
    Order *old = thread->order;
    thread->order =
        order_push(machine, old, layer_operand(machine, registers[in->a]), in->flags & FLAG_JUST);
    registers[in->a] = value_of_optional(old);
}

EXECUTOR(restore_order)
{
    machine->current->thread.order = value_as(registers[in->a], OBJECT_ORDER);
}

EXECUTOR(next_definition)
{
    registers[in->a] = layers_next_definition(machine, frame_closure(registers));
}
