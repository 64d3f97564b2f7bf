// Short cuts for waiting, starting and ending processes, resources and measures. They go straight
// from one process to the next, and neither allocate nor look anything up by name.
#pragma once

#include <math.h>

#include "node/machine/resource.h"
#include "node/machine/steps.h"

static __attribute__((noinline)) void hold_elsewhere(Machine *machine, Instruction *in,
                                                     Value *registers, double delay)
{
    REQUIRE(delay >= 0);
    Instance *process = machine->current;
    save_thread(process, in + 1, registers);
    process->state = STATE_HOLDING;
    events_schedule(machine, process, machine->now + delay);
    return switch_process(machine);
}

ALWAYS_INLINE void hold(Machine *machine, Instruction *in, Value *registers, double delay)
{
    Instance *process = machine->current;
    REQUIRE(!process->care);
    double time = machine->now + delay;
    if (UNLIKELY(!(time > machine->now) || !events_fit_near(&machine->events, time)))
        return hold_elsewhere(machine, in, registers, delay);
    save_thread(process, in + 1, registers);
    process->state = STATE_HOLDING;
    process->wake = time;
    events_insert_near(&machine->events, process, time);
    return switch_process(machine);
}

STEP(hold)
{
    return hold(machine, in, registers, registers[in->a].number);
}

STEP(serve)
{
    REQUIRE(value_is_object(registers[in->a]) &&
            ((Claim *)value_object(registers[in->a]))->is_plain);
    return hold(machine, in, registers, registers[in->b].number);
}

STEP(now)
{
    registers[in->a].number = machine->now;
    NEXT();
}

STEP(check_turn)
{
    REQUIRE(registers[in->a].number == machine->now);
    NEXT();
}

STEP(exponential)
{
    Stream *stream = &machine->current->stream;
    Stream advanced = *stream;
    double draw = 0;
    // One test of the bits passes every number that is finite and not negative.
    REQUIRE(registers[in->b].bits < value_of_number(INFINITY).bits);
    REQUIRE(stream_exponential_quickly(stream_next(&advanced), &draw));
    stream->position = advanced.position;
    registers[in->a].number = registers[in->b].number * draw;
    NEXT();
}

ALWAYS_INLINE bool stays_quiet(const Resource *resource, const Gauge *gauge, double value)
{
    return LIKELY(!resource->object.watched) || gauge_is_quiet(gauge, value);
}

ALWAYS_INLINE Claim *take_spare_claim(Machine *machine, Instruction *in, Value *registers,
                                      Resource *resource, ClaimState state)
{
    Instance *process = machine->current;
    Claim *claim = machine->spare_claims;
    machine->spare_claims = claim->next_held;
    claim->object.flags = in->flags;
    claim->state = (uint8_t)state;
    claim->resource = resource;
    claim->process = process;
    claim->next_held = process->claims;
    process->claims = claim;
    registers[in->a] = value_of_object(claim);
    return claim;
}

ALWAYS_INLINE void wait_in_line(Machine *machine, Instruction *in, Value *registers,
                                Resource *resource, double priority)
{
    Instance *process = machine->current;
    const Claim *last = resource->line.last;
    double waiting = resource->waiting.value + 1;
    REQUIRE(!process->care && waiting <= resource->limit &&
            (!last || last->entry.rank <= priority) &&
            stays_quiet(resource, &resource->waiting, waiting));
    Claim *claim = take_spare_claim(machine, in, registers, resource, CLAIM_IN_LINE);
    claim->since = machine->now;
    claim->entry.rank = priority;
    claim->entry.sequence = resource->arrivals++;
    resource->line_formed = last ? resource->line_formed : machine->now;
    line_append(&resource->line, claim);
    resource_count_waiting(resource, waiting, machine->now);
    save_thread(process, in + 1, registers);
    process->state = STATE_IN_LINE;
    return switch_process(machine);
}

// A plain resource has a line only while it is full.
ALWAYS_INLINE void acquire(Machine *machine, Instruction *in, Value *registers, Handler *then,
                           double priority)
{
    Resource *resource = value_as(registers[in->b], OBJECT_RESOURCE);
    REQUIRE(resource && resource->is_plain && machine->spare_claims);
    double busy = resource->busy.value + 1;
    if (busy > resource->capacity)
        return wait_in_line(machine, in, registers, resource, priority);
    REQUIRE(stays_quiet(resource, &resource->busy, busy));
    take_spare_claim(machine, in, registers, resource, CLAIM_HELD);
    resource_count_busy(resource, busy, machine->now);
    resource->wait.sketch.zeros++;
    NEXT();
}

STEP(acquire)
{
    return acquire(machine, in, registers, then, 0);
}

STEP(acquire_with)
{
    const Value *options = &registers[in->b + 1];
    const Resource *resource = value_as(registers[in->b], OBJECT_RESOURCE);
    double priority = value_is_absent(options[0]) ? 0 : options[0].number;
    REQUIRE(resource && !isnan(priority) && value_is_absent(options[1]));
    // Patience matters only to one who has to wait.
    REQUIRE(value_is_absent(options[2]) ||
            (options[2].number >= 0 && resource->busy.value < resource->capacity));
    return acquire(machine, in, registers, then, priority);
}

// Passes a unit straight to the head of the line. Gives false, with nothing changed, if it cannot.
ALWAYS_INLINE bool hand_over(Machine *machine, Resource *resource, Claim *head)
{
    Instance *heir = head->process;
    double waiting = resource->waiting.value - 1;
    double wait = machine->now - head->since;
    uint64_t bin = tally_bin(&resource->wait, value_of_number(wait));
    if (UNLIKELY(heir->care || bin >= resource->wait.sketch.positive.size ||
                 events_ring_is_full(&machine->events) ||
                 !stays_quiet(resource, &resource->waiting, waiting)))
        return false;
    resource->wait.sketch.positive.counts[bin]++;
    tally_accumulate(&resource->wait, wait);
    resource_count_waiting(resource, waiting, machine->now);
    resource_count_busy(resource, resource->busy.value, machine->now);
    line_unlink_first(&resource->line);
    head->state = CLAIM_HELD;
    heir->state = STATE_GRANTED;
    heir->event_ticket = events_push_due(&machine->events, heir);
    return true;
}

STEP(release)
{
    Instance *process = machine->current;
    Claim *claim = process->claims;
    REQUIRE(value_same(registers[in->a], value_of_object(claim)) && claim->is_plain);
    Resource *resource = claim->resource;
    REQUIRE(resource->is_plain);
    if (resource->line.first) {
        REQUIRE(hand_over(machine, resource, resource->line.first));
    } else {
        double busy = resource->busy.value - 1;
        REQUIRE(stays_quiet(resource, &resource->busy, busy));
        resource_count_busy(resource, busy, machine->now);
    }
    process->claims = claim->next_held;
    claim->state = CLAIM_OVER;
    claim->next_held = machine->spare_claims;
    machine->spare_claims = claim;
    registers[in->a] = VALUE_NONE;
    NEXT();
}

// Apart, so that `start` has the processor's registers to itself.
static __attribute__((noinline)) void bind_variables(Machine *machine, Instruction *in,
                                                     Value *registers, Value *variables)
{
    for (size_t i = frame_closure(variables)->code->attribute_count; i-- > 0;)
        variables[i] = i < in->b ? registers[in->frame + i] : VALUE_NONE;
    return dispatch(machine, in + 2, registers);
}

// An INSTANTIATE and the ACT after it, when the program drops the process: reuses an ended one.
STEP(start)
{
    Instance *parent = machine->current;
    Closure *closure = value_as(registers[in->frame + FRAME_PROCEDURE], OBJECT_CLOSURE);
    REQUIRE(closure && closure->spare && closure->arity == in->b);
    Extras *extras = parent->extras;
    REQUIRE(extras && extras->recent.name_hash == closure->code->name_hash && !extras->link);
    REQUIRE(!closure->code->has_binding && !events_ring_is_full(&machine->events));
    Measure *census = closure->census;
    REQUIRE(census && !census->object.watched);
    census->started++;
    census->alive++;

    Instance *child = closure->spare;
    closure->spare = child->next_spare;
    child->thread.order = parent->thread.order;
    child->stream = stream_of_key(stream_next(&extras->recent.keys));
    child->event_ticket = events_push_due(&machine->events, child);
    Value *variables = instance_variables(child);
    variables[FRAME_RETURN] = value_of_address(&instance_exit[1]);
    save_thread(child, closure->entry, variables);
    child->depth = 0;
    child->state = STATE_STARTING;
    if (closure->code->attribute_count)
        return bind_variables(machine, in, registers, variables);
    return then(machine, in + 2, registers);
}

STEP(finish)
{
    Instance *process = machine->current;
    Measure *census = process->census;
    REQUIRE(process->object.flags & INSTANCE_IS_UNSEEN && !process->claims && !process->care &&
            !process_coroutine(process) && census && !census->object.watched);
    census->alive--;
    process->state = STATE_TERMINATED;
    process_recycle(process, frame_closure(registers + FRAME_HEADER));
    return switch_process(machine);
}

ALWAYS_INLINE Measure *hinted_measure(const Machine *machine, const Instruction *in,
                                      SubjectKind kind)
{
    if (in->c >= machine->measures->count)
        return NULL;
    Measure *measure = value_object(machine->measures->items[in->c]);
    bool holds = value_same(measure->name, in->constant) && measure->kind == kind;
    return holds && !measure->object.watched ? measure : NULL;
}

STEP(tally)
{
    Measure *measure = hinted_measure(machine, in, SUBJECT_TALLY);
    REQUIRE(measure);
    Tally *tally = &measure->tally;
    uint64_t bin = tally_bin(tally, registers[in->a]);
    if (LIKELY(bin < tally->sketch.positive.size)) {
        tally->sketch.positive.counts[bin]++;
        tally_accumulate(tally, registers[in->a].number);
    } else {
        REQUIRE(registers[in->a].number == 0);
        tally->sketch.zeros++;
    }
    NEXT();
}

STEP(count)
{
    Measure *measure = hinted_measure(machine, in, SUBJECT_COUNT);
    REQUIRE(measure && isfinite(registers[in->a].number));
    measure->amount += registers[in->a].number;
    NEXT();
}

STEP(track)
{
    Measure *measure = hinted_measure(machine, in, SUBJECT_TRACK);
    REQUIRE(measure && !isnan(measure->level) && isfinite(registers[in->a].number));
    track_advance(&measure->track, measure->level, machine->now);
    measure->level = registers[in->a].number;
    NEXT();
}
