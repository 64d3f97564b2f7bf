// One replication of a model: a machine with the library, run a slice at a time.
#pragma once

#include "node/library/model.h"
#include "node/library/table_file.h"
#include "node/machine/host.h"
#include "node/machine/readings.h"

typedef struct Simulation Simulation;

typedef enum { TABLE_READY, TABLE_FAILED, TABLE_PENDING } TableAnswer;

// Finds the table that a model names, relative to the model's folder. The table stays the host's.
// After TABLE_PENDING the run pauses, and asks again when it is next run.
typedef TableAnswer TableFinder(void *context, const char *name, const Table **table, Error *error);

typedef enum { FORK_IS_HERE, FORK_IS_AWAY, FORK_IS_BACK } ForkPlace;

// What a simulation and all the machines that it makes may ask of the world. Any may be NULL.
typedef struct {
    void *context;

    // Finds a saved value as the store had it when the job began. The image is empty if there is
    // none, and lasts until the next call. TABLE_PENDING is as for a table.
    TableAnswer (*find_saved)(void *context, Bytes name, Bytes *image, Error *error);

    // Asks after a fork that may have been lent (see forks.h). If it is back, its outcome fills the
    // empty buffer. If it is away, the run pauses and asks again when it is next run.
    ForkPlace (*find_outcome)(void *context, uint64_t name, Buffer *outcome);

    // For a host that records the calls of its `find_table`: the same, unrecorded. Sites use this,
    // and the call is repeated on `find_table` at its place in the order of their output.
    TableFinder *peek_table;
} Beyond;

typedef struct {
    uint64_t seed;
    uint64_t replication; // From 1.
    const Setting *settings;
    size_t setting_count;
    const char *layer;         // NULL for none.
    size_t memory_limit_bytes; // 0 for the default, 4 GiB.
    Host host;
    TableFinder *find_table; // Gets the host's context.
    Beyond beyond;
} SimulationOptions;

typedef enum {
    SIMULATION_PAUSED,     // The budget is spent.
    SIMULATION_NEEDS_HOST, // Something that it asked for is pending, or away.
    SIMULATION_DONE,
    SIMULATION_LEFT, // An interactive one's main process has said `leave`.
    SIMULATION_FAILED,
} SimulationState;

// Copies what it needs of `options`. The model must outlast the simulation.
Simulation *simulation_new(Model *model, const SimulationOptions *options);
void simulation_destroy(Simulation *self);

// Runs for about `budget` steps: events, calls and turns of loops, some tens of nanoseconds each.
// How a run is sliced never changes its results.
SimulationState simulation_run(Simulation *self, uint64_t budget);

// For a simulation of `model_new_interactive`, between its runs: compiles more statements for the
// main process. `is_incomplete` tells whether further lines could mend an error. After a failure
// the machine goes on as it was, less the statement and the process that failed.
bool simulation_enter(Simulation *self, const char *name, Bytes source, bool *is_incomplete,
                      Error *error);

// Once those statements are done: appends the last one's value, unless it is none.
void simulation_last_value(Simulation *self, Buffer *shown);

// Visits the top-level names that have values.
void simulation_names(Simulation *self, void (*visit)(void *context, Bytes name), void *context);

// Fails a paused run at the line it has reached, as for a time limit. `try` cannot catch this.
void simulation_abort(Simulation *self, const char *message);

// After a failure: the place, the cause, the simulated time and the chain of calls.
const Error *simulation_error(const Simulation *self);

typedef struct {
    double now;
    double measured_from; // The last reset of the measures, or 0.
    double horizon;       // When the `simulate` in progress will return; infinity if unknown.
} SimulationClock;

SimulationClock simulation_clock(const Simulation *self);

size_t simulation_memory_bytes(const Simulation *self);

// Appends the shown form of the value that a parameter was given, or nothing if the run never
// reached its declaration. `index` is as for `model_parameter`.
void simulation_parameter(Simulation *self, size_t index, Buffer *shown);

// Visits every measure as it stands. Subjects come in the order in which the run made them, then
// the counts and tallies that the program names but the run never touched.
void simulation_readings(Simulation *self, ReadingVisitor *visit, void *context);

// Visits the present value of each line ("NAME.queue"), busy count ("NAME.busy"), stock
// ("NAME.level") and track ("NAME"), for use in the host's `sample`.
void simulation_gauges(Simulation *self, ReadingVisitor *visit, void *context);
