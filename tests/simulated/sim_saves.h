// Saved values in the simulator. Each task saves its last piece under its job's own name, so the
// store must come to hold the last task's if the job completes, and otherwise nothing.
#pragma once

#include "scheduler/save_reader.h"
#include "tests/simulated/sim_user.h"

extern const SaveReader sim_save_reader;

// Whether the store holds a value of the user's job. A wrong one fails the world. The cluster must
// be well.
bool sim_saves_are_committed(SimUser *user);
