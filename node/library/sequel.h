// Going on from a stored machine: at the REPL, or with a model as its new main process.
//
// An image here is a self-contained one of an interactive simulation. An empty one stands for a
// machine that has done nothing yet.
#pragma once

#include "node/library/simulation.h"

// A memory limit for a machine that is opened only to be checked.
#define SEQUEL_ANY_MEMORY_BYTES (SIZE_MAX / 4)

// For a model from `model_new_interactive`. The simulation waits for `simulation_enter`.
Simulation *sequel_open(Model *model, const SimulationOptions *options, Bytes image, Error *error);

// Appends the image of a simulation from `sequel_open`, between statements, or of one from
// `sequel_new` that is done. Statements that change nothing leave the image as it was.
bool sequel_freeze(Simulation *simulation, Buffer *image, Error *error);

typedef struct {
    Bytes image;
    const char *path; // The model's.
    // Each replication then has streams of its own, and runs until nothing is left unless this
    // model calls `simulate`. Otherwise the machine goes on as the one that it was.
    bool is_copied;
} Sequel;

// Checks the model against the machine. The result lists the parameters and layers of both, and
// refuses settings that could have no effect. Each `sequel_new` reads the model's files again.
Model *sequel_compile(const Sequel *sequel, FileReader *read_file, void *context, Error *error);

// If the image does not fit in the simulation's memory, its first run fails.
Simulation *sequel_new(Model *model, const SimulationOptions *options, const Sequel *sequel);

// Once it is done: appends a warning if its measures began before it did.
void sequel_describe_inherited_measures(const Simulation *simulation, Buffer *warning);
