// The client's side of an experiment: takes the tasks' pieces in order, and makes the results.
//
// All that it works out depends only on the pieces, so it is the same on any number of workers.
#pragma once

#include "node/experiment/inputs.h"
#include "node/experiment/results.h"

typedef struct Collector Collector;

typedef struct {
    const char *folder; // For the files of --out, or NULL.
    Inputs *inputs;
    void *context;
    void (*show)(void *context, Bytes text);
    void (*warn)(void *context, Bytes report); // Once for each warning, however often it comes.
    Buffer *image; // Receives the machine, if the job keeps its context. May be NULL.
} CollectorOptions;

// The job must outlast the collector.
Collector *collector_new(const Job *job, const CollectorOptions *options, Error *error);
void collector_destroy(Collector *self);

typedef enum {
    COLLECTOR_GOES_ON,
    COLLECTOR_COMPLETE,
    COLLECTOR_PRECISE,     // Complete early, with the precision that was asked for.
    COLLECTOR_TASK_FAILED, // `error` is the model's, from the task that the results have in hand.
    COLLECTOR_FAILED,
} CollectorState;

CollectorState collector_add(Collector *self, Bytes piece, bool is_last, const char *node,
                             Error *error);

// Once it is complete: makes the notes, and writes the files if there is a folder. `job_id` is NULL
// for a local job.
bool collector_finish(Collector *self, const char *job_id, Error *error);

const Results *collector_results(const Collector *self);
const Names *collector_notes(const Collector *self);
const struct Gathered *collector_saved(const Collector *self);
