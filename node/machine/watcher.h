// Conditions that are kept under watch: `when`, `hold until` and formulas.
//
// After a write the writer is put at the front of the ring, and each stale condition is run on the
// tester's stack, formulas first. The bodies that fire then go in front of the writer. So it all
// happens between instructions, with no nesting in C, and may be sliced like any other code.
#pragma once

#include "node/machine/watch.h"

typedef enum { WATCHER_WHEN, WATCHER_UNTIL, WATCHER_FORMULA, WATCHER_PURE } WatcherKind;

// A place in a list of watchers.
typedef struct {
    Watcher *next;
    Watcher **link;
} WatcherLinks;

struct Watcher {
    Object object;
    WatcherKind kind;
    bool is_true;
    bool has_ended;
    bool is_own_turn; // Its process asked for this test, and waits in the ring for the outcome.
    bool is_retried;  // A formula that has been put back to wait for others.
    bool is_local;    // A formula that is no top-level name, and lasts only while it can be read.
    bool reads_new_formula;
    bool closes_cycle; // These three are for lenient.c.
    uint32_t rises;
    uint32_t settling_of_rises;
    Closure *condition;
    Closure *body;
    Instance *process; // Its maker.
    struct Order *order;
    Stream body_keys;
    Cell *cell;
    Value name;
    Text *failure; // Why a formula has no value.
    Site site;

    QueueEntry staleness; // Ranked by a formula's height, and then by age.
    double height;        // Above every formula that it reads.
    double height_needed;
    uint64_t search_number;
    Timer timer;
    double next_look; // The first time at which a comparison with `now` could change.
    struct Dependency *dependencies;
    WatcherLinks among_all;
    WatcherLinks among_makers;
};

Watcher *watcher_when(Machine *machine, Closure *condition, Closure *body);
void watcher_formula(Machine *machine, Cell *cell, Value name, Closure *expression, bool is_local);

// The current process waits until the condition holds. Its turn comes with the same instruction
// again, by which time `slot` holds the watcher.
void watcher_hold_until(Machine *machine, Value *slot);

// Lists a watcher from an image, as the newest.
void watcher_enlist(Machine *machine, Watcher *self);

// Such a formula matters only while something can read its cell.
static inline bool watcher_is_idle_local_formula(const Machine *machine, const Watcher *self)
{
    return self->is_local && self != machine->observer && !self->staleness.position &&
           !self->timer.entry.position;
}

void watcher_end(Machine *machine, Watcher *self);
void watchers_end_with_maker(Machine *machine, Instance *maker);
void watchers_pass_on(Machine *machine, Instance *maker, Instance *heir);
void watcher_make_stale(Machine *machine, Watcher *self);

static inline bool watchers_need_settling(const Machine *machine)
{
    const Watchers *watchers = &machine->watchers;
    return !machine->observer && !watchers->is_held &&
           (watchers->stale.count || watchers->is_settling || watchers->fired->count);
}

// Starts the next test, or when none is left the bodies.
void watchers_settle(Machine *machine);

// The tester has finished the observer's condition.
void watcher_tested(Machine *machine, Value result);

// The observer's condition has raised an error that it does not handle. Gives true if that is no
// failure after all; otherwise the error is for the process that is then the current one.
bool watcher_absorb_error(Machine *machine);

// In a lenient machine: ends the formula's test in progress, with the machine's message as its
// error.
void watcher_give_up(Machine *machine);

// Puts an end to a test that failed the machine, so that a REPL can go on.
void watcher_recover(Machine *machine);

// Schedules a process before all that is due, except what a write has fired or set aside.
void watchers_schedule_after_writers(Machine *machine, Instance *process);

void watchers_begin_pure(Machine *machine);
void watchers_end_pure(Machine *machine);

// The observer compares `now` with a threshold. The edges are as for `watch_compare_gauge`.
void watcher_compare_now(Machine *machine, double threshold, bool at_lower_edge,
                         bool at_upper_edge);

static inline Watcher *watcher_of_timer(Timer *timer)
{
    return CONTAINER_OF(timer, Watcher, timer);
}
