// Reaching into a simulation that a stepper has stopped: questions, statements and params.
#pragma once

#include "node/library/picture.h"
#include "node/machine/stepper.h"

// A question is FLEX that keeps the rules of a condition. Asking leaves traces that an image would
// show, so ask a copy that will never be frozen. It holds one question at a time.
bool steering_pose(Simulation *simulation, Bytes source, Error *error);

// The answer lasts until the simulation next runs. It fails if the question would change anything,
// or does not end soon.
bool steering_ask(Simulation *simulation, Value *answer, Error *error);

// These each begin an event, which the next run carries out. After a failure the simulation is
// fit only to be destroyed.

// Starts the statements as a process, ahead of all others. `steering_outcome` then gives its value,
// or VALUE_ABSENT while it has not ended.
bool steering_enter(Simulation *simulation, Bytes source, Error *error);
Value steering_outcome(const Simulation *simulation);

// Assigns to a param, in sight of the watchers.
bool steering_set(Simulation *simulation, Setting setting, Error *error);

bool steering_point(Simulation *simulation, PointerState pointer, Error *error);

// A top-level name's number, or SIZE_MAX.
size_t steering_name_number(const Simulation *simulation, const char *name);
