// The inside of a task. task.c runs it and cuts its output into pieces, task_host.c turns what the
// model does into entries, and task_checkpoint.c freezes and thaws it.
#pragma once

#include "node/experiment/entry.h"
#include "node/experiment/lender.h"
#include "node/experiment/plan.h"
#include "node/experiment/profile.h"
#include "node/experiment/snapshots.h"

enum {
    // The first lines shown each end a piece, so that they are seen while a long run goes on.
    PROMPT_SHOWS = 100,
};

// Whatever decides its later pieces must also go in its checkpoints.
struct Task {
    Plan *plan;
    const Job *job;
    uint64_t index; // In the job; for a lent task, that of the task from which it descends.
    TaskPlace place;
    Simulation *simulation;
    Fork *fork; // For a lent task, whose output is the fork's outcome. It owns the simulation.
    SimulationState state;

    EntryWriter writer;
    size_t sent; // Of the writer's bytes.
    bool is_flooded;
    size_t *cuts; // Offsets in the writer's bytes at which a piece must end.
    size_t cut_count;
    size_t cuts_passed;
    uint64_t repeated_pieces; // Still to be made, though an earlier run has delivered them.

    uint64_t sample_count;
    double sample_time;
    double sample_due;
    double profile_due;
    Profile *profile;
    Snapshots snapshots;
    Names asked_tables;
    uint64_t running_ns;
    uint64_t typing_ns; // Spent waiting for the user, which no time limit counts.

    Lender lender;
    bool may_lend;
    bool has_ripe_forks;
    uint64_t ripened_ns; // Of `running_ns`.
    LoanPlace loan;      // The last one's number and size.
};

// A task that has no simulation yet.
Task *task_prepare(Plan *plan, const Borrowed *borrowed, uint64_t index);

SimulationOptions task_options(Task *self);

// Whether what tasks show goes straight to a user, and not into their pieces.
bool task_has_console(void);

// Writes the entries that a replication leaves when it is done.
void task_write_results(Task *self);
