// `save` and `load` at the REPL, where each statement is to the store what a job is elsewhere.
#pragma once

#include "node/library/simulation.h"
#include "tertiary-store/saves.h"

// Start from `{.client = CLIENT}`.
typedef struct {
    StoreClient *client;
    Saves found; // At the statement's first `load`.
    bool has_looked;
    Buffer image;
} ReplSaves;

Beyond repl_saves_beyond(ReplSaves *self);

// After each statement. If it fails, the simulation keeps its saves for the next time.
bool repl_saves_commit(ReplSaves *self, Simulation *simulation, Error *error);

void repl_saves_release(ReplSaves *self);
