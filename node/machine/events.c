#include "node/machine/events.h"

#include <math.h>

#include "node/machine/far_events.h"
#include "node/machine/machine.h"

enum {
    FIRST_RING_SIZE = 16,
    KEPT_RING_SIZE = 1 << 16,
    REFILL_EVENTS = NEAR_CAPACITY / 2,
    CACHE_LINE_BYTES = 64
};

void events_initialise(Machine *machine)
{
    EventList *self = &machine->events;
    self->ring = heap_allocate(machine, FIRST_RING_SIZE * sizeof(Instance *));
    self->ring_mask = FIRST_RING_SIZE - 1;
    self->horizon = INFINITY;
    self->soonest = self->near;
    self->near[0].time = INFINITY;
}

static void make_ring_room(Machine *machine)
{
    EventList *self = &machine->events;
    if (LIKELY(!events_ring_is_full(self)))
        return;
    size_t size = self->ring_mask + 1;
    Instance **ring = heap_allocate(machine, 2 * size * sizeof(Instance *));
    for (uint64_t position = self->head; position != self->tail; position++)
        ring[position & (2 * size - 1)] = self->ring[position & self->ring_mask];
    heap_free(machine, self->ring, size * sizeof(Instance *));
    self->ring = ring;
    self->ring_mask = 2 * size - 1;
}

static void schedule_now(Machine *machine, Instance *process)
{
    make_ring_room(machine);
    process->event_ticket = events_push_due(&machine->events, process);
}

static void move_near_to_far(Machine *machine)
{
    EventList *self = &machine->events;
    if (!self->far)
        self->far = far_events_new(machine);
    for (; self->soonest > self->near; self->soonest--)
        far_events_add(machine, self->far, self->soonest->process, self->soonest->time);
    self->horizon = 0;
}

void events_schedule(Machine *machine, Instance *process, double time)
{
    EventList *self = &machine->events;
    process->wake = time;
    if (time <= machine->now) {
        schedule_now(machine, process);
    } else if (events_fit_near(self, time)) {
        events_insert_near(self, process, time);
    } else if (time < INFINITY) {
        if (time < self->horizon)
            move_near_to_far(machine);
        far_events_add(machine, self->far, process, time);
    }
}

void events_schedule_first(Machine *machine, Instance *process)
{
    EventList *self = &machine->events;
    make_ring_room(machine);
    self->ring[--self->head & self->ring_mask] = process;
    if (process)
        process->event_ticket = self->head;
}

void events_cancel(Machine *machine, Instance *process)
{
    EventList *self = &machine->events;
    Instance **entry = &self->ring[process->event_ticket & self->ring_mask];
    if (process->event_ticket - self->head < self->tail - self->head && *entry == process) {
        *entry = NULL;
        return;
    }
    if (process->wake >= self->horizon) {
        if (process->wake < INFINITY)
            far_events_cancel(self->far, process);
        return;
    }
    for (Event *event = self->soonest; event > self->near; event--) {
        if (event->process == process) {
            memmove(event, event + 1, (size_t)(self->soonest-- - event) * sizeof *event);
            return;
        }
    }
}

Instance *events_take_due(EventList *self)
{
    while (self->head != self->tail) {
        Instance *process = self->ring[self->head++ & self->ring_mask];
        if (process)
            return process;
    }
    return NULL;
}

static void refill_near(EventList *self)
{
    Event taken[REFILL_EVENTS];
    size_t count = far_events_take(self->far, taken, REFILL_EVENTS, &self->horizon);
    for (size_t i = 0; i < count; i++) {
        self->near[count - i] = taken[i];
        // Among very many processes each is cold, and these will run next.
        for (size_t line = 0; line < 4; line++)
            __builtin_prefetch((char *)taken[i].process + line * CACHE_LINE_BYTES);
    }
    self->soonest = &self->near[count];
}

// A burst of starts may have left the ring, which is now empty, very large.
static void shrink_ring(Machine *machine)
{
    EventList *self = &machine->events;
    Instance **ring = heap_allocate(machine, FIRST_RING_SIZE * sizeof(Instance *));
    heap_free(machine, self->ring, (self->ring_mask + 1) * sizeof(Instance *));
    self->ring = ring;
    self->ring_mask = FIRST_RING_SIZE - 1;
}

double events_next_time(Machine *machine, double limit)
{
    EventList *self = &machine->events;
    if (self->ring_mask >= KEPT_RING_SIZE)
        shrink_ring(machine);
    if (self->soonest == self->near && far_events_count(self->far) &&
        far_events_focus(machine, self->far, limit, REFILL_EVENTS))
        refill_near(self);
    double time =
        self->soonest > self->near ? self->soonest->time : far_events_tied_time(self->far);
    return time <= limit ? time : INFINITY;
}

double events_peek(const EventList *self, double limit)
{
    if (self->soonest > self->near)
        return self->soonest->time;
    return far_events_count(self->far) ? far_events_peek(self->far, limit) : INFINITY;
}

void events_bring_due(Machine *machine)
{
    EventList *self = &machine->events;
    for (; self->soonest->time == machine->now; self->soonest--)
        schedule_now(machine, self->soonest->process);
    if (far_events_tied_time(self->far) == machine->now)
        far_events_take_tied(machine, self->far, schedule_now);
}

bool events_pending(const EventList *self)
{
    for (uint64_t position = self->head; position != self->tail; position++)
        if (self->ring[position & self->ring_mask])
            return true;
    return self->soonest > self->near || far_events_count(self->far);
}

void events_visit(const EventList *self, void (*visit)(void *context, Instance *process),
                  void *context)
{
    for (uint64_t position = self->head; position != self->tail; position++)
        if (self->ring[position & self->ring_mask])
            visit(context, self->ring[position & self->ring_mask]);
    events_visit_later(self, visit, context);
}

void events_visit_later(const EventList *self, void (*visit)(void *context, Instance *process),
                        void *context)
{
    for (const Event *event = self->soonest; event > self->near; event--)
        visit(context, event->process);
    if (self->far)
        far_events_visit(self->far, visit, context);
}
