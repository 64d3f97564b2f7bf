// Forks, as a simulation's host sees them.
//
// A simulation needs no help with its forks: it runs each one itself, when that is joined, and so a
// tree of them takes memory only for its depth. A host with other workers may borrow forks that
// have not started, and hand in their outcomes through `Beyond.find_outcome`.
#pragma once

#include "node/library/simulation.h"

// All that a fork's outcome depends on, beside the model and its inputs.
typedef struct {
    uint64_t name; // A hash of the rest, so it is the same in every run of the parent.
    uint64_t key;
    Bytes call; // The forks of one `spread` share these very bytes.
    Bytes addition;
    Bytes saves; // What it inherits.
} ForkCall;

// Gives false to take no more for now.
typedef bool ForkBorrower(void *context, const ForkCall *fork);

// Notes which forks exist now. Gives whether any that existed at the last call have been neither
// started nor lent: only these are worth lending, since others are as quickly run here.
bool simulation_ripen_forks(Simulation *self);

// Offers each of those once, from the outermost machine inwards.
void simulation_lend_forks(Simulation *self, ForkBorrower *borrow, void *context);

// Aborts the fork that is running, so that the report gives its line. The simulation fails as it
// runs on. False if it is running no fork.
bool simulation_abort_fork(Simulation *self, const char *message);

// What `--memory` gives each of its machines.
size_t simulation_memory_limit_bytes(const Simulation *self);

// As `simulation_freeze` and `simulation_thaw` for the same model, but forks that are being joined
// go on from where they were rather than from their start.
bool simulation_freeze_with_forks(Simulation *self, Buffer *image, Error *error);
Simulation *simulation_thaw_with_forks(Model *model, const SimulationOptions *options, Bytes image,
                                       Error *error);

// A running fork: a simulation, and a record of what it would have told its parent's host.
typedef struct Fork Fork;

// `parent` is the parent's options, of whose host only `find_table` is ever called.
Fork *fork_new(Model *model, const SimulationOptions *parent, const ForkCall *call);
void fork_destroy(Fork *self);

Simulation *fork_simulation(const Fork *self);

// As `simulation_run`, but its record too must fit the memory limit.
SimulationState fork_run(Fork *self, uint64_t budget);

// The outcome so far. With an image from `simulation_freeze_with_forks` it makes the fork again.
Bytes fork_record(const Fork *self);
Fork *fork_thaw(Model *model, const SimulationOptions *parent, Bytes record, Bytes image,
                Error *error);

// Once its simulation is done or has failed. Replaces the contents of `outcome`.
void fork_finish(Fork *self, Buffer *outcome);
