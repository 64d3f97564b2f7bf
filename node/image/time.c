// The clock and the event list in an image.
#include <math.h>
#include <stdlib.h>

#include "node/image/transfer.h"

// What stands at a position of the ring. These numbers are stored.
typedef enum { DUE_NOTHING, DUE_CLERK, DUE_PROCESS } DueKind;

enum { FETCHED_AHEAD = 8, FETCHED_LINES = 3, CACHE_LINE_BYTES = 64 };

typedef struct {
    double time;
    size_t order;
    Instance *process;
} LaterEvent;

void transfer_timer(Transfer *self, Timer *timer, TimerKind kind)
{
    if (!transfer_truth(self, timer->entry.position))
        return;
    timer->entry.rank = transfer_number(self, timer->entry.rank);
    transfer_check(self, timer->entry.rank >= self->machine->now && timer->entry.rank < INFINITY,
                   "a timer is in the past");
    uint64_t order = transfer_whole(self, timer_order(timer), TIMER_ORDER_MASK);
    if (self->is_reading)
        clock_restore_timer(self->machine, timer, kind, order);
}

static Instance *transfer_scheduled(Transfer *self, Instance *process)
{
    process = transfer_object(self, process, OBJECT_INSTANCE);
    transfer_mark_once(self, process, "a process is on the event list twice");
    transfer_pending(self);
    return process;
}

// From the back to the front, which is the only end where an empty position can be added.
static void transfer_ring(Transfer *self)
{
    Machine *machine = self->machine;
    EventList *events = &machine->events;
    Instance *clerk = machine->clock.clerk;
    size_t count = transfer_count(self, events->tail - events->head);
    for (size_t i = 1; i <= count; i++) {
        Instance *due =
            self->is_reading ? NULL : events->ring[(events->tail - i) & events->ring_mask];
        DueKind kind = !due ? DUE_NOTHING : due == clerk ? DUE_CLERK : DUE_PROCESS;
        kind = (DueKind)transfer_whole(self, kind, DUE_PROCESS);
        if (kind == DUE_PROCESS)
            due = transfer_scheduled(self, due);
        if (!self->is_reading)
            continue;
        if (kind == DUE_CLERK) {
            due = clerk;
            clerk->state = STATE_HOLDING;
        }
        if (due)
            due->wake = machine->now;
        events_schedule_first(machine, due);
    }
}

// Those that have resumed are only waiting to be forgotten.
static void transfer_writers(Transfer *self)
{
    Watchers *watchers = &self->machine->watchers;
    const EventList *events = &self->machine->events;
    size_t count = watchers->writer_count;
    while (count && (int64_t)(events->head - watchers->writers[count - 1]) > 0)
        count--;
    count = watchers->writer_count = transfer_whole(self, count, WATCHER_NESTING_LIMIT);
    uint64_t greatest = events->tail - events->head;
    for (size_t i = 0; i < count; i++) {
        uint64_t offset = transfer_whole(self, watchers->writers[i] - events->head, UINT64_MAX);
        transfer_check(self, offset < greatest, "a writer is not on the event list");
        watchers->writers[i] = events->head + offset;
    }
}

static void gather_event(void *context, Instance *process)
{
    Buffer *events = context;
    buffer_append(events, &(LaterEvent){process->wake, events->length, process},
                  sizeof(LaterEvent));
}

static int compare_events(const void *left, const void *right)
{
    const LaterEvent *first = left;
    const LaterEvent *second = right;
    if (first->time != second->time)
        return first->time < second->time ? -1 : 1;
    return (first->order > second->order) - (first->order < second->order);
}

// In order of time, a crowd lies all over the memory.
static void fetch(const Instance *process)
{
    for (size_t line = 0; line < FETCHED_LINES; line++)
        __builtin_prefetch((const char *)process + line * CACHE_LINE_BYTES);
}

// Events of one time are visited in the order of their scheduling.
static void write_later_events(Transfer *self)
{
    buffer_truncate(&self->roots, 0);
    events_visit_later(&self->machine->events, gather_event, &self->roots);
    LaterEvent *events = (LaterEvent *)self->roots.data;
    size_t count = transfer_count(self, self->roots.length / sizeof(LaterEvent));
    if (count)
        qsort(events, count, sizeof(LaterEvent), compare_events);
    for (size_t i = 0; i < count; i++) {
        if (i + FETCHED_AHEAD < count)
            fetch(events[i + FETCHED_AHEAD].process);
        transfer_number(self, events[i].time);
        transfer_scheduled(self, events[i].process);
    }
}

static void read_later_events(Transfer *self)
{
    for (size_t left = transfer_count(self, 0); left > 0; left--) {
        double time = transfer_number(self, 0);
        transfer_check(self, time > self->machine->now && time < INFINITY,
                       "an event is in the past");
        events_schedule(self->machine, transfer_scheduled(self, NULL), time);
    }
}

// A host that begins to sample does so from now.
static void transfer_sampling(Transfer *self)
{
    Machine *machine = self->machine;
    double next = transfer_real(self, machine->host.sample ? machine->clock.next_sample : NAN);
    if (self->is_reading)
        clock_sample_from(machine, isnan(next) ? machine->now : next);
}

static void transfer_clock(Transfer *self)
{
    Machine *machine = self->machine;
    Clock *clock = &machine->clock;
    clock->is_simulating = transfer_truth(self, clock->is_simulating);
    clock->has_simulated = transfer_truth(self, clock->has_simulated);
    clock->measured_from = transfer_number(self, clock->measured_from);
    clock->timers_set = transfer_whole(self, clock->timers_set, TIMER_ORDER_MASK);
    transfer_timer(self, &clock->reset, TIMER_RESET);
    transfer_timer(self, &clock->finish, TIMER_RETURN);
    transfer_sampling(self);
    if (self->is_reading)
        clock->instant = -INFINITY;
}

void transfer_time(Transfer *self)
{
    transfer_clock(self);
    transfer_ring(self);
    transfer_writers(self);
    if (self->is_reading)
        read_later_events(self);
    else
        write_later_events(self);
}
