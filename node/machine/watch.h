// Who has read what: the bookkeeping that lets conditions be tested only after writes.
//
// While a condition runs, the machine has an observer, and each read makes it a dependant of that
// place. A write marks the place's dependants as stale; they are tested at the next checkpoint, so
// a built-in may announce its writes in any order, before or after making them.
#pragma once

#include "node/machine/machine.h"

// A place is a part of an object, named by a key, or the whole of it.
#define WATCH_WHOLE VALUE_ABSENT

void watch_note_read(Machine *machine, Object *object, Value key);
void watch_note_write(Machine *machine, Object *object, Value key);

// The running condition depends on every part of the object.
static inline void watch_read(Machine *machine, void *object)
{
    if (UNLIKELY(machine->observer))
        watch_note_read(machine, object, WATCH_WHOLE);
}

// Keys match as by `=`.
static inline void watch_read_part(Machine *machine, void *object, Value key)
{
    if (UNLIKELY(machine->observer))
        watch_note_read(machine, object, key);
}

// Reaches those who read that part, or the whole. In a condition it fails, unless the condition
// made the object: so call it before the change.
static inline void watch_write_part(Machine *machine, void *object, Value key)
{
    if (UNLIKELY(((Object *)object)->watched || machine->observer))
        watch_note_write(machine, object, key);
}

// Reaches those who read any part.
static inline void watch_write(Machine *machine, void *object)
{
    watch_write_part(machine, object, WATCH_WHOLE);
}

// Fails if a condition is running. `what` completes "a condition may not ...".
void watch_forbid(Machine *machine, const char *what);

// A number that changes often, and that conditions mostly compare with a threshold. While it stays
// in the quiet range no comparison that was made of it can change, so nobody need be told.
typedef struct {
    double value;
    double quiet_low;
    double quiet_high;
} Gauge;

static inline bool gauge_is_quiet(const Gauge *self, double value)
{
    return value >= self->quiet_low && value <= self->quiet_high;
}

// The running condition depends on a gauge of `owner`. With `any_write` it hears of every write,
// and otherwise of every change.
void watch_read_gauge(Machine *machine, Object *owner, Gauge *gauge, bool any_write);

// The gauge just read went into `slot`, and will only be compared.
void watch_expect_comparison(Machine *machine, const Value *slot);

// The value in `slot` is being compared with `threshold`. The outcome can change only when it
// moves between "below" and "not below" (`at_lower_edge`), or "above" and "not above".
void watch_compare_gauge(Machine *machine, const Value *slot, double threshold, bool at_lower_edge,
                         bool at_upper_edge);

void watch_gauge_moved(Machine *machine, Object *owner, Gauge *gauge);

// For watcher.c: a test's reads replace those of the test before.
void watch_begin_reading(Machine *machine, Watcher *watcher);
void watch_end_reading(Machine *machine, Watcher *watcher);
void watch_forget(Machine *machine, Watcher *watcher);

// One of a watcher's dependencies, as an image holds it.
typedef struct {
    Object *object;
    Value key;
    Gauge *gauge; // Or NULL. With the range in which the watcher need not be told.
    double low;
    double high;
    bool is_read; // By the test that is in progress.
} WatchedPlace;

void watch_visit_places(const Machine *machine, const Watcher *watcher,
                        void (*visit)(void *context, WatchedPlace place), void *context);

// Adds a dependency before the watcher's others. The observer's are restored after
// `watch_begin_reading`.
void watch_restore(Machine *machine, Watcher *watcher, WatchedPlace watched);

// Visits the object and key of each place that a watcher depends on.
void watch_visit(const Watcher *watcher, void (*visit)(void *context, Object *object, Value key),
                 void *context);
