// A worker that runs recipes, and checks that the scheduler keeps its side of the bargain.
#pragma once

#include "tests/simulated/recipe.h"
#include "tests/simulated/sim_runner.h"

// Start with `{.world = world}`.
typedef struct {
    World *world;
    PointerList plans;
    PointerList machines;
    SimRunner *runner; // In place of those, in a world that runs models.

    // What the turn in hand will come to.
    bool is_busy;
    uint64_t share;
    Buffer pieces;
    Buffer loan;
    Buffer checkpoint;
    TurnOutcome outcome;
    bool crashes;
    uint64_t crashed_task;
} SimWorker;

// Works the whole turn out at once. It ends after `outcome.elapsed_us`.
void sim_worker_start(SimWorker *self, const Turn *turn, uint64_t slowness);

void sim_worker_deliver(SimWorker *self, const Letterhead *head, Bytes letter);
void sim_worker_drop_share(SimWorker *self, uint64_t share);
void sim_worker_drop_plan(SimWorker *self, uint64_t id);

// Forgets everything, as a process that has died does.
void sim_worker_reset(SimWorker *self);
