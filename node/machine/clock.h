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

// A timer's sequence is its kind, and then its order among those of that kind.
enum { TIMER_KIND_SHIFT = 56 };
#define TIMER_ORDER_MASK ((UINT64_C(1) << TIMER_KIND_SHIFT) - 1)

static inline uint64_t timer_order(const Timer *self)
{
    return self->entry.sequence & TIMER_ORDER_MASK;
}

// For a machine that is one of several sites on one clock. It runs only what is due before its
// horizon, and then needs its host. The host sets all of this, so none of it is in an image.
typedef struct {
    // Makes the one delivery that is next, and sets the time of the one after. NULL unless the
    // clock is shared. Deliveries go after their time's shifts and before its conditions.
    void (*deliver)(Machine *machine);
    double next_delivery;
    double horizon;
    double idle_horizon; // While only shifts are to come, which do not keep a run going.
    bool is_follower;    // Another machine has the main process of the run.
    bool is_exhausted;   // Nothing is left to happen on any site.
    bool is_at_horizon;  // Why it last needed its host.
} Sharing;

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

    Sharing sharing;
} Clock;

void clock_initialise(Machine *machine);

// An infinite time only cancels it.
void clock_set_timer(Machine *machine, Timer *timer, TimerKind kind, double time);
void clock_cancel_timer(Machine *machine, Timer *timer);

// Sets a timer from an image, whose rank is its time. The clerk is for the image to call.
void clock_restore_timer(Machine *machine, Timer *timer, TimerKind kind, uint64_t order);

// Does nothing unless the host samples.
void clock_sample_from(Machine *machine, double time);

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

// The rest is for a shared clock, whose host also takes the samples.

// `idle_horizon` is not after `horizon`.
void clock_set_horizon(Machine *machine, double horizon, double idle_horizon);

// `time` is not before now.
void clock_set_delivery(Machine *machine, double time);

// Whether anything is to come that keeps a run going.
bool clock_is_lively(const Machine *machine);

// When the machine next has something to do. Past the horizon it may be somewhat too soon.
double clock_next_time(const Machine *machine);

// Moves a machine that has nothing to do before `time`, and resets its measures if that is due.
void clock_move_to(Machine *machine, double time);

// Other sites may be ahead, so nothing but its time may end a `simulate`. `what` names the act.
void clock_forbid_early_return(Machine *machine, const char *what);
