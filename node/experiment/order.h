// An experiment as a user asks for it, on the command line or in the workbench, and the job that it
// comes to.
#pragma once

#include "node/experiment/inputs.h"
#include "node/experiment/scenarios.h"

// Numbers that were not given are 0.
typedef struct {
    uint64_t seed;
    uint64_t replications;
    uint64_t only_replication;
    const char *const *precisions; // Each is MEASURE=5%.
    size_t precision_count;
    ScenarioRequest scenarios; // A file that is named with no contents is read.
    uint64_t memory_bytes;
    double timeout_seconds;
    uint32_t sites; // As in the job.
    bool traces;
    double sample_interval;
    bool may_write_files; // So its tasks must keep what the files and the report need.
} Order;

// Fills in a job whose model is compiled. Tables that the job has already stand in for the files of
// those names. Warnings are appended, each ending in a line end.
bool order_fill_job(const Order *self, Job *job, Model *model, Inputs *inputs, Buffer *warnings,
                    Error *error);
