// The inside of a simulation, for the built-ins that need more than its machine.
#pragma once

#include "node/library/image_stress.h"
#include "node/library/model_state.h"
#include "node/library/simulation.h"

struct Simulation {
    Model *model;
    Machine *machine;
    SimulationOptions options; // Its strings are this simulation's own copies.
    Arena arena;               // For the compilation in progress, so that a failure cannot leak it.
    struct Forks *forks;       // NULL until it joins or lends one.
    ImageStress image_stress;
    struct Member *member; // Its place among the sites of a model, or NULL.
    struct Sites *sites;   // Those that it has made itself, or NULL.
};

static inline Simulation *simulation_of(const Machine *machine)
{
    return machine->owner;
}

// Runs the simulation itself, and not the forks that it joins: at those it needs its host.
SimulationState simulation_run_alone(Simulation *self, uint64_t budget);

// The steps of `simulation_new`, for those that start in another way. The machine has no names yet.
Simulation *simulation_new_empty(Model *model, const SimulationOptions *options, uint64_t key);
Machine *simulation_make_machine(Simulation *self, uint64_t key);
void simulation_add_model_names(Machine *machine);

// Likewise, and not its sites either.
SimulationState simulation_run_machine(Simulation *self, uint64_t budget);

// As `simulation_thaw`, for a site, which can have no sites of its own.
Simulation *simulation_thaw_alone(Model *model, const SimulationOptions *options, Bytes image,
                                  Error *error);

// Runs `work` on behalf of the host, which cannot be failed: a failure of it fails the run.
void simulation_attempt(Machine *machine, void (*work)(Machine *machine, void *context),
                        void *context);

// Puts a machine from an image in place of the simulation's own, unless that fails.
bool simulation_replace_machine(Simulation *self, Bytes image, Error *error);

// Gives NULL if the host does not have it yet; the call will then be made again.
const Table *simulation_table(Machine *machine, const char *name);

// Compiles source among the machine's top-level names, and gives it cells for any new ones.
Code *simulation_compile(Simulation *self, UnitKind kind, const char *name, Bytes source,
                         bool *is_incomplete, Error *error);

// Likewise for a model that is to run there. A trial tells the simulation's Model what it declares,
// and keeps the warnings there.
Code *simulation_compile_sequel(Simulation *self, const char *path, Bytes source, bool is_trial,
                                Error *error);

// Adds the machine's parameters to the model's.
void parameters_inherit(Model *model, Simulation *simulation);

// The cell of a top-level name, or NULL.
Cell *simulation_global(const Simulation *self, Bytes name);

// From each top-level name to its number, those that `eval` has added included.
Record *simulation_globals(const Simulation *self);

// Adds the name if it is new.
Cell *simulation_global_named(Machine *machine, Bytes name);
