// A machine that moves forward along a history, doing the user's acts again at their moments. To go
// back, open another from an earlier image.
#pragma once

#include <math.h>

#include "node/workbench/history.h"

enum { SHOWN_LINE_LIMIT = 300, SHOWN_LINE_LIMIT_BYTES = 2000 };

typedef enum {
    REPLAY_LEADS, // It adds images and samples to the history, and what it finds out.
    REPLAY_COPY,  // It leaves no mark, so it may be tampered with.
} ReplayRole;

typedef struct {
    History *history;
    ReplayRole role;
    Simulation *simulation;
    SimulationState state;
    Stepper stepper;
    Trail trail;
    double instant; // Once the model has sites, their clocks stand at this time or before it.
    bool is_exact;  // It stands at its moment, rather than somewhere on the way to it.
    bool is_asking; // `Demand` wants a line that the history does not have.

    // Each image costs a small share of the running time, and saves at least a few milliseconds.
    uint64_t imaged_events;
    uint64_t unimaged_ns;
    uint64_t image_cost_ns;
} Replay;

// Whichever comes first.
typedef struct {
    Moment moment;
    double time; // Once all that is due by then has happened.
    const LineSpan *lines;
    size_t line_count;
    bool awaits_main; // A player then moves the moment on while the main process has not waited.
} Goal;

// Where the main process has set the model up.
#define GOAL_SET_UP ((Goal){.moment = {1, 0}, .time = INFINITY, .awaits_main = true})

Goal goal_at(Moment moment);
Goal goal_at_time(double time);

typedef enum {
    REPLAY_AT_MOMENT,
    REPLAY_AT_TIME,
    REPLAY_AT_LINE,
    REPLAY_HELD_UP, // It has ended or failed, or is asking.
    REPLAY_ON_ITS_WAY,
} ReplayOutcome;

// Starts from the last image before the goal, or else from the beginning.
Replay *replay_open(History *history, ReplayRole role, Goal goal);
void replay_destroy(Replay *self);

// Whether going on is the quickest way to the goal, or a way at all.
bool replay_is_nearest(const Replay *self, Goal goal);

// Gives REPLAY_ON_ITS_WAY once the host's clock has passed the deadline.
ReplayOutcome replay_advance(Replay *self, Goal goal, uint64_t deadline_ns);

// Begins an act's event where the replay stands, without recording it.
bool replay_act(Replay *self, const Act *act, Error *error);

static inline Moment replay_moment(const Replay *self)
{
    return stepper_moment(&self->stepper);
}

// Where the event that is under way, or else the next, will have ended.
static inline Moment replay_next_moment(const Replay *self)
{
    return (Moment){self->stepper.counts.events + 1, 0};
}

static inline bool replay_is_over(const Replay *self)
{
    return self->state == SIMULATION_DONE || self->state == SIMULATION_FAILED;
}

double replay_now(const Replay *self);
Machine *replay_machine(const Replay *self);

// Site 0 is the main machine, and is not counted.
unsigned replay_site_count(const Replay *self);
Simulation *replay_site(const Replay *self, unsigned site);
unsigned replay_next_site(const Replay *self);
