// Works out a job's scenarios from --set, --layer, --sweep and --scenarios.
#pragma once

#include "node/experiment/job.h"

typedef struct {
    const char *const *sets; // Each is NAME=VALUE.
    size_t set_count;
    const char *const *sweeps; // Each is NAME=A,B,C or NAME=FROM:TO[:STEP].
    size_t sweep_count;
    const char *layer;     // May be NULL.
    const char *file_name; // NULL if there is no file of scenarios.
    Bytes file_contents;
} ScenarioRequest;

// Every value is checked against the model. Warnings are appended, each ending in a line end.
bool scenarios_make(Job *job, Model *model, const ScenarioRequest *request, Buffer *warnings,
                    Error *error);
