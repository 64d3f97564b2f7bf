// The inside of a plan, for the tasks that run from it.
#pragma once

#include "common/hash.h"
#include "node/experiment/entry.h"
#include "node/experiment/job.h"
#include "node/experiment/task.h"
#include "node/library/simulation.h"

const Job *plan_job(const Plan *self);
Model *plan_model(const Plan *self);

// Makes the machine of one replication: a fresh one, or a copy of the job's context.
Simulation *plan_new_simulation(Plan *self, const SimulationOptions *options);

// Last of all, once it is done: writes its image if the job keeps its context, or any warning
// about the copy that it ran in.
void plan_write_context(const Plan *self, Simulation *simulation, EntryWriter *writer);

typedef struct {
    Table *table; // NULL if it was refused.
    char *refusal;
    bool refusal_is_located;
    bool was_asked; // Of the client, since the job does not carry it.
    Hash hash;
} PlanTable;

// Reads each table once for all the plan's tasks. NULL until the client has answered. The answer
// lasts until the next call.
const PlanTable *plan_table(Plan *self, const char *name);

// As for `Beyond.find_saved`.
TableAnswer plan_saved_value(Plan *self, Bytes name, Bytes *image, Error *error);
