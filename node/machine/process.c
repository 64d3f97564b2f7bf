#include "node/machine/process.h"

#include <math.h>

#include "common/number.h"
#include "node/machine/coroutine.h"
#include "node/machine/joining.h"
#include "node/machine/layers.h"
#include "node/machine/resource.h"
#include "node/machine/show.h"
#include "node/machine/trace.h"
#include "node/machine/unwind.h"
#include "node/machine/watcher.h"

// The lineage in use is kept first, where the interpreter looks for it.
static void bring_lineage_forward(Machine *machine, Instance *parent, uint64_t name_hash)
{
    Extras *extras = parent->extras;
    Lineage former = extras->recent;
    for (size_t i = 0; i < extras->lineage_count; i++) {
        if (extras->lineages[i].name_hash == name_hash) {
            extras->recent = extras->lineages[i];
            extras->lineages[i] = former;
            return;
        }
    }
    if (former.name_hash) {
        extras->lineages = heap_reserve(machine, extras->lineages, &extras->lineage_capacity,
                                        extras->lineage_count + 1, sizeof(Lineage));
        extras->lineages[extras->lineage_count++] = former;
    }
    extras->recent =
        (Lineage){name_hash, stream_of_key(stream_derive(parent->stream.key, name_hash))};
}

uint64_t process_next_key(Machine *machine, uint64_t name_hash)
{
    Extras *extras = instance_extras(machine, machine->current);
    if (extras->recent.name_hash != name_hash)
        bring_lineage_forward(machine, machine->current, name_hash);
    return stream_next(&extras->recent.keys);
}

void process_adopt(Machine *machine, Instance *self, uint64_t key, Order *order)
{
    self->object.flags |= INSTANCE_IS_PROCESS;
    self->stream = stream_of_key(key);
    if (!self->thread.order)
        self->thread.order = order;
    if (machine->host.trace)
        trace_enrol(machine, self);
}

static void count_start(Machine *machine, Instance *self)
{
    Closure *closure = frame_closure(instance_variables(self));
    Measure *census = closure->census;
    if (!census)
        census = measure_get(machine, SUBJECT_PROCEDURE, value_of_object(closure->code->name));
    if (closure->object.mark != MARK_PERMANENT)
        closure->census = census;
    self->census = census;
    census->started++;
    census->alive++;
    watch_write(machine, census);
}

void process_wake(Machine *machine, Instance *self, ProcessState state, double time)
{
    if (self->care & CARE_PATIENCE)
        events_cancel(machine, self);
    self->care &= ~CARE_PATIENCE;
    self->state = (uint8_t)state;
    events_schedule(machine, self, time);
    watch_write(machine, self);
}

void process_act(Machine *machine, Instance *self, double delay, bool is_counted)
{
    if (self->state == STATE_TERMINATED)
        machine_fail(machine, "%s has terminated, so it cannot be started again",
                     value_describe(machine, value_of_object(self)).text);
    if (self->state != STATE_FRESH && self->state != STATE_PASSIVE)
        return;
    if (!(self->object.flags & INSTANCE_IS_PROCESS)) {
        const Code *code = instance_code(self);
        if (is_counted && code->is_named)
            count_start(machine, self);
        process_adopt(machine, self, process_next_key(machine, code->name_hash),
                      order_in_force(machine));
    }
    process_wake(machine, self, self->state == STATE_FRESH ? STATE_STARTING : STATE_HOLDING,
                 machine->now + delay);
}

void process_reschedule(Machine *machine, Instance *self, double delay)
{
    switch (self->state) {
    case STATE_FRESH:
    case STATE_PASSIVE:
        process_act(machine, self, delay, true);
        break;
    case STATE_STARTING:
    case STATE_HOLDING:
    case STATE_GRANTED:
        events_cancel(machine, self);
        events_schedule(machine, self, machine->now + delay);
        break;
    default:
        machine_fail(machine, "'hold p for t' needs a passive or dismissed process, but %s is %s",
                     value_describe(machine, value_of_object(self)).text,
                     instance_state_name(self));
    }
}

double process_check_delay(Machine *machine, Value delay, const char *what)
{
    if (!value_is_number(delay))
        machine_fail(machine, "%s must be a number, not %s", what,
                     value_describe(machine, delay).text);
    if (delay.number < 0)
        machine_fail(machine, "%s cannot be negative, but is %s", what,
                     number_text(delay.number).text);
    return delay.number;
}

static _Noreturn void raise_interrupt(Machine *machine, Instance *self)
{
    Vector *pending = self->extras->interrupts;
    Value cause = vector_remove(pending, 0);
    bool is_preemption = value_same(vector_remove(pending, 0), VALUE_TRUE);
    self->care &= ~CARE_RAISE;
    if (!pending->count)
        self->care &= ~CARE_INTERRUPTED;
    machine_raise(machine, is_preemption ? RAISE_PREEMPTION : RAISE_INTERRUPT, cause);
}

void process_before_wait(Machine *machine)
{
    watch_forbid(machine, "wait");
    if (machine->current->care & CARE_INTERRUPTED)
        raise_interrupt(machine, machine->current);
}

// A process writes its own variables unannounced, so those who read them hear of it when it stops.
static void announce_variables(Machine *machine, Instance *self)
{
    bool is_watched = false;
    for (Instance *link = self; link; link = process_coroutine(link)) {
        is_watched |= link->object.watched;
        watch_write(machine, link);
    }
    if (!is_watched)
        self->care &= ~CARE_WATCHED;
}

void process_suspend(Machine *machine, ProcessState state, double patience)
{
    Instance *self = machine->current;
    self->state = (uint8_t)state;
    self->object.flags |= INSTANCE_HAS_WAITED;
    self->wake = INFINITY;
    if (patience < INFINITY) {
        if (state != STATE_HOLDING)
            self->care |= CARE_PATIENCE;
        events_schedule(machine, self, machine->now + patience);
    }
    if (self->care & CARE_WATCHED)
        announce_variables(machine, self);
}

void process_wait(Machine *machine, Native *ticket, double patience)
{
    instance_extras(machine, machine->current)->ticket = &ticket->object;
    process_suspend(machine, STATE_WAITING, patience);
}

void process_grant(Machine *machine, Instance *self, Value result)
{
    self->extras->ticket = NULL;
    process_deliver(self, result);
    process_wake(machine, self, STATE_GRANTED, machine->now);
}

static void cancel_ticket(Machine *machine, Instance *self)
{
    Object *ticket = self->extras ? self->extras->ticket : NULL;
    if (!ticket)
        return;
    self->extras->ticket = NULL;
    if (ticket->type == OBJECT_WATCHER)
        watcher_end(machine, (Watcher *)ticket);
    else if (((Native *)ticket)->kind->cancel)
        ((Native *)ticket)->kind->cancel(machine, (Native *)ticket);
}

void process_cancel_wait(Machine *machine, Instance *self)
{
    events_cancel(machine, self);
    self->care &= ~CARE_PATIENCE;
    if (self->state == STATE_IN_LINE)
        resource_leave_line(machine, self);
    else if (self->state == STATE_SIMULATING)
        clock_cancel_simulate(machine);
    cancel_ticket(machine, self);
}

static void lose_patience(Machine *machine, Instance *self, ProcessState waited_in)
{
    self->care &= ~CARE_PATIENCE;
    if (waited_in == STATE_IN_LINE) {
        resource_lose_patience(machine, self);
    } else {
        cancel_ticket(machine, self);
        process_deliver(self, VALUE_NONE);
    }
}

void process_resume(Machine *machine, Instance *self)
{
    if (self->care & CARE_CLERK) {
        clock_fire_timer(machine);
        return;
    }
    ProcessState waited_in = self->state;
    self->state = STATE_ACTIVE;
    machine->current = self;
    if (self->care & CARE_ARRIVING)
        trace_arrive(machine, self);
    if (self->care & CARE_PATIENCE)
        lose_patience(machine, self, waited_in);
    if (self->care & CARE_RAISE)
        raise_interrupt(machine, self);
}

void process_interrupt(Machine *machine, Instance *self, Value cause, bool is_preemption)
{
    if (self->state == STATE_TERMINATED)
        return;
    if (self->state == STATE_FRESH || self->state == STATE_STARTING) {
        process_end(machine, self, VALUE_NONE);
        return;
    }
    if (self->state == STATE_CALLED)
        self = self->extras->host;
    if (self->state == STATE_SIMULATING)
        clock_forbid_early_return(machine, "an interrupt");
    Extras *extras = instance_extras(machine, self);
    if (!extras->interrupts)
        extras->interrupts = vector_new(machine, 2);
    // One request that takes several of its claims interrupts it once.
    const Vector *pending = extras->interrupts;
    if (is_preemption && pending->count && value_same(pending->items[pending->count - 2], cause))
        return;
    vector_push(machine, extras->interrupts, cause);
    vector_push(machine, extras->interrupts, value_of_truth(is_preemption));
    self->care |= CARE_INTERRUPTED;
    self->object.flags &= ~INSTANCE_IS_UNSEEN;
    if (self->state == STATE_ACTIVE || self->state == STATE_GRANTED || self->care & CARE_RAISE)
        return;

    self->care |= CARE_RAISE;
    if (self->state == STATE_PASSIVE) {
        process_act(machine, self, 0, false);
    } else {
        process_cancel_wait(machine, self);
        process_wake(machine, self, STATE_HOLDING, machine->now);
    }
}

static void leave_the_world(Machine *machine, Instance *self)
{
    if (self != machine->current)
        process_cancel_wait(machine, self);
    else
        cancel_ticket(machine, self);
    while (process_coroutine(self))
        coroutine_abandon(machine, self);
    resource_release_all(machine, self);
    if (self != machine->main)
        watchers_end_with_maker(machine, self);
    if (self->census) {
        self->census->alive--;
        watch_write(machine, self->census);
    }
    if (self->object.flags & INSTANCE_HAS_ARRIVED)
        trace_depart(machine, self);
}

void process_end(Machine *machine, Instance *self, Value result)
{
    if (self->state == STATE_TERMINATED)
        return;
    if (self->object.flags & INSTANCE_IS_PROCESS)
        leave_the_world(machine, self);
    else if (self->state == STATE_PASSIVE)
        unwind_release_claims(machine, self);
    self->state = STATE_TERMINATED;
    self->care = 0;
    instance_stack(self)[0] = result;
    watch_write(machine, self);
    joining_announce_end(machine, self);

    if (self == machine->main)
        clock_main_ended(machine);
    if (self->object.flags & INSTANCE_IS_UNSEEN)
        process_recycle(self, frame_closure(instance_variables(self)));
}
