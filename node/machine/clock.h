// Simulated time: choosing the next process, the timers that go before a time's other events, and
// `simulate`.
#pragma once

#include "node/machine/events.h"
#include "node/machine/priority_queue.h"

// At one time, timers go off in this order.
typedef enum { TIMER_RESET, TIMER_RETURN, TIMER_SHIFT, TIMER_CONDITION } TimerKind;

// Part of the clock, a resource or a watcher, according to its kind.
typedef struct {
    QueueEntry entry;
    TimerKind kind;
} Timer;

typedef struct {
    double next_stop; // The clock may move to any time before this without looking at the rest.
    PriorityQueue timers;
    size_t shift_timer_count;
    uint64_t timers_set;
    double next_sample;
    Instance *clerk;

    bool is_simulating;
    bool has_simulated;
    Timer reset;
    Timer finish;
    double measured_from;

    // For the limit on events at one instant.
    double instant;
    uint64_t instant_head;
} Clock;

void clock_initialise(Machine *machine);

// An infinite time only cancels it.
void clock_set_timer(Machine *machine, Timer *timer, TimerKind kind, double time);
void clock_cancel_timer(Machine *machine, Timer *timer);

// Resumes the next process, moving the clock if need be. It may leave none running, when timers
// have gone off or the run is over.
void clock_next_event(Machine *machine);

// The clerk's turn has come: sets off the first timer that is due.
void clock_fire_timer(Machine *machine);

// `duration` is infinite for "until nothing is left".
void clock_simulate(Machine *machine, double duration, double warmup);

// Makes `simulate` return once the current process has waited or ended.
void clock_stop(Machine *machine);

// Drops the `simulate` in progress, without waking the main process.
void clock_cancel_simulate(Machine *machine);

// The main process has ended.
void clock_main_ended(Machine *machine);

// Fails if too much has happened without the clock moving.
void clock_check_instant(Machine *machine);
