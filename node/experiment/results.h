// The statistics of an experiment, built up one task at a time, in memory that does not grow with
// the number of replications.
#pragma once

#include "node/experiment/entry.h"
#include "node/experiment/job.h"
#include "node/experiment/statistics.h"
#include "node/machine/readings.h"

// One measure in one scenario.
typedef struct {
    Moments values;
    Moments differences; // From the first scenario, replication by replication.
    uint64_t unsettled_count;
} Outcome;

typedef struct {
    Bytes name;
    Bytes subject;      // The start of the name,
    const char *suffix; // and the rest.
    SubjectKind kind;
    bool is_count;
    Outcome *outcomes; // One for each scenario.
    double latest;     // In the task in hand; NaN for no value.
    double baseline;   // In the first scenario of the replication in hand.
} Measure;

// Start from `{.job = job}`.
typedef struct {
    const Job *job;
    uint64_t task_count; // Those that are complete.
    Names measure_names;
    Measure *measures; // In the order of first sight.
    size_t measure_count;
    size_t measure_capacity;
    size_t likely_measure;
    Names parameters;
    Bytes **parameter_values; // By parameter, then scenario.
    size_t parameter_capacity;
    Arena arena;
    Buffer scratch;
} Results;

// Gives the reading's measure, or NULL if there are too many.
Measure *results_add_reading(Results *self, const Entry *reading, Error *error);
void results_add_parameter(Results *self, Bytes name, Bytes shown);

// Adds every measure's `latest` to its statistics, and makes ready for the next task.
void results_end_task(Results *self);
void results_release(Results *self);

static inline uint64_t results_replications(const Results *self)
{
    return self->task_count / self->job->scenario_count;
}

// NULL if there is none of that name.
const Measure *results_find(const Results *self, Bytes subject, const char *suffix);

static inline bool measure_is(const Measure *self, SubjectKind kind, const char *suffix)
{
    return self->kind == kind && strcmp(self->suffix, suffix) == 0;
}

// Whether it is the one figure that best stands for its subject, such as a resource's mean wait.
bool measure_is_headline(const Measure *self);

// A measure that is NULL has no values.
Estimate measure_estimate(const Measure *self, size_t scenario);
Estimate measure_difference(const Measure *self, size_t scenario);

// Whether --precision names it.
bool results_is_target(const Results *self, const Measure *measure);

// Whether there are several scenarios, and every replication gave it one value in all of them.
bool results_agree(const Results *self, const Measure *measure);

// The interval's half-width as a share of the mean, in the scenario where that is largest.
// Infinity if there are too few values to tell.
double results_precision(const Results *self, const char *name);
