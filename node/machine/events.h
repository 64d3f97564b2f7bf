// The event list: which process runs next. Events due at one time keep the order of scheduling.
//
// It has three parts. Processes due now wait in a ring. The next few, up to a horizon, are in a
// short sorted array, which is all that most models use. The rest are in a radix queue.
#pragma once

#include "node/machine/value.h"

typedef struct Instance Instance;

enum { NEAR_CAPACITY = 64 };

typedef struct {
    double time;
    Instance *process;
} Event;

typedef struct {
    // A cancelled entry is NULL. Positions only wrap round when they index the ring.
    Instance **ring;
    uint64_t ring_mask;
    uint64_t head;
    uint64_t tail;

    double horizon;
    Event *soonest;
    Event near[NEAR_CAPACITY + 1]; // Latest first, after a sentinel at infinity.
    struct FarEvents *far;
} EventList;

void events_initialise(Machine *machine);

// `time` is not before now. An infinite one is never reached.
void events_schedule(Machine *machine, Instance *process, double time);

// Goes before everything else that is due. NULL only takes up a position.
void events_schedule_first(Machine *machine, Instance *process);

// Does nothing if the process is not on the list.
void events_cancel(Machine *machine, Instance *process);

// Gives NULL if nothing more is due now.
Instance *events_take_due(EventList *self);

// The time of the next event after now, if that is at most `limit`; otherwise infinity. The clock
// must then move to that time, or to `limit`.
double events_next_time(Machine *machine, double limit);

// The time of the next event after now, with no duty to move there. If that is after `limit`, it
// may give any time between the two.
double events_peek(const EventList *self, double limit);

// The clock has moved: puts the events of that time in the ring.
void events_bring_due(Machine *machine);

bool events_pending(const EventList *self);
void events_visit(const EventList *self, void (*visit)(void *context, Instance *process),
                  void *context);

// Only those after now. Those of one time come in the order of their scheduling.
void events_visit_later(const EventList *self, void (*visit)(void *context, Instance *process),
                        void *context);

static inline bool events_ring_is_full(const EventList *self)
{
    return self->tail - self->head > self->ring_mask;
}

// The ring must have room. Gives the entry's position.
static inline uint64_t events_push_due(EventList *self, Instance *process)
{
    uint64_t position = self->tail++;
    self->ring[position & self->ring_mask] = process;
    return position;
}

static inline bool events_fit_near(const EventList *self, double time)
{
    return time < self->horizon && self->soonest < &self->near[NEAR_CAPACITY];
}

static inline void events_insert_near(EventList *self, Instance *process, double time)
{
    Event *slot = ++self->soonest;
    for (; slot[-1].time <= time; slot--)
        slot[0] = slot[-1];
    *slot = (Event){time, process};
}
