// A worker that runs real models, for a world with `runs_models`. It is the daemon's own runner on
// a fake clock. It never waits within a turn, and its letters leave when the turn ends.
#pragma once

#include "tests/simulated/world.h"

typedef struct SimRunner SimRunner;

SimRunner *sim_runner_new(const World *world);
void sim_runner_destroy(SimRunner *self);

struct Runner *sim_runner_inside(const SimRunner *self);

TurnOutcome sim_runner_take_turn(SimRunner *self, const Turn *turn);
void sim_runner_post_letters(SimRunner *self, Scheduler *scheduler);
