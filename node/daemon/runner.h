// The inside of a worker: it takes turns, and between them keeps compiled plans and unfinished
// machines. A local run has a runner on each of its threads, and a daemon one in each of its
// child processes.
#pragma once

#include <stdatomic.h>

#include "node/daemon/courier.h"
#include "node/experiment/task.h"
#include "scheduler/scheduler.h"

// What a runner and its host can both see at any time.
typedef struct {
    _Atomic uint64_t task;  // The one in hand, and so the one to blame for a crash.
    atomic_uint kept_tasks; // Unfinished ones, between their turns.
    atomic_bool must_stop;  // Ends the turn early.
} RunnerGauge;

typedef struct Runner Runner;

// With no `find_input`, a task that needs an input ends the turn to ask for it.
Runner *runner_new(RunnerGauge *gauge, Courier courier, InputFinder *find_input, void *context);
void runner_destroy(Runner *self);

// The description is read only if the plan is new. The outcome lasts until the next turn.
TurnOutcome runner_take_turn(Runner *self, const Turn *turn);

// Between turns, or from the courier's `receive`.
void runner_deliver(Runner *self, const Letterhead *head, Bytes letter);

void runner_drop_share(Runner *self, uint64_t share);
void runner_drop_plan(Runner *self, uint64_t plan);
