// The inside of a simulation, for the built-ins that need more than its machine.
#pragma once

#include "node/library/model_state.h"
#include "node/library/simulation.h"

struct Simulation {
    Model *model;
    Machine *machine;
    SimulationOptions options; // Its strings are this simulation's own copies.
    Arena arena;               // For the compilation in progress, so that a failure cannot leak it.
    struct Forks *forks;       // NULL until it joins or lends one.
};

static inline Simulation *simulation_of(const Machine *machine)
{
    return machine->owner;
}

// Runs the simulation itself, and not the forks that it joins: at those it needs its host.
SimulationState simulation_run_alone(Simulation *self, uint64_t budget);

// Runs `work` on behalf of the host, which cannot be failed: running out of memory fails the run.
void simulation_attempt(Machine *machine, void (*work)(Machine *machine, void *context),
                        void *context);

// Gives NULL if the host does not have it yet; the call will then be made again.
const Table *simulation_table(Machine *machine, const char *name);

// Compiles source among the machine's top-level names, and gives it cells for any new ones.
Code *simulation_compile(Simulation *self, UnitKind kind, const char *name, Bytes source,
                         bool *is_incomplete, Error *error);

// From each top-level name to its number, those that `eval` has added included.
Record *simulation_globals(const Simulation *self);
