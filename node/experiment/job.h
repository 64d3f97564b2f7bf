// An experiment, whole: with this and nothing else, any node can run any of its tasks.
//
// A task is one replication of one scenario. Tasks go through every scenario before the next
// replication, so results can be paired as they arrive and a job can stop after any replication.
#pragma once

#include "common/arena.h"
#include "common/error.h"
#include "node/library/sequel.h"

enum {
    SCENARIO_LIMIT = 10000,
    REPLICATION_LIMIT = 1000 * 1000 * 1000,
    PRECISION_LEAST_REPLICATIONS = 10,
};

// Stored in descriptions, so only ever added to.
typedef enum {
    FILE_SOURCE = 0,
    FILE_TABLE = 1,
    FILE_SCENARIOS = 2,
    FILE_CONTEXT = 3, // The image that the model runs in, under the name NAME@VERSION.
    FILE_SAVES = 8,
} FileRole;

#define SAVES_FILE_NAME "(saved values)"

typedef struct {
    FileRole role;
    const char *name; // A table's is as the model gives it; others are paths.
    Bytes contents;
    const char *refusal; // Why a table could not be read, or NULL.
} JobFile;

typedef struct {
    const char *name;
    const char *layer; // NULL for none.
    Setting *settings;
    size_t setting_count;
} Scenario;

typedef struct {
    const char *measure;
    double share; // Of the mean, that the interval's half-width should come within.
} Precision;

// A zeroed job is empty and ready. All that it points to is in its arena, or outlasts it.
typedef struct {
    Arena arena;
    const char *model;          // Its path as the user gave it.
    const char *model_location; // Its absolute path on the submitter's host.
    JobFile *files;
    size_t file_count;
    size_t file_capacity;
    Scenario *scenarios;
    size_t scenario_count;
    uint64_t seed;
    uint64_t first_replication;
    uint64_t replications; // The most that will run.
    Precision *precisions;
    size_t precision_count;
    uint64_t memory_limit_bytes; // 0 for the default.
    double timeout_seconds;      // 0 for none.
    bool keeps_rows;             // Those given to `emit`.
    bool traces;
    double sample_interval; // 0 for none.
    uint32_t sites;         // A SitesWish of scheduler/spreading.h.
    // Histograms and lines over time are kept only for the first scenarios and replications.
    uint32_t charted_scenarios;
    uint32_t charted_replications;
    bool keeps_context;     // Its one task goes on in the context itself, and gives the new image.
    const char **arguments; // What followed `flexm run`.
    size_t argument_count;
} Job;

void job_pack(const Job *self, Buffer *description);

// `self` must be released even after a failure.
bool job_unpack(Job *self, Bytes description, Error *error);
void job_release(Job *self);

// Copies the text into the job's arena.
const char *job_keep(Job *self, Bytes text);

// Copies the file.
void job_add_file(Job *self, JobFile file);
const JobFile *job_find_file(const Job *self, FileRole role, const char *name);

// False if the model runs on a new machine, and not in a context.
bool job_sequel(const Job *self, Sequel *sequel);

static inline uint64_t job_task_count(const Job *self)
{
    return self->replications * self->scenario_count;
}

typedef struct {
    size_t scenario;
    uint64_t replication; // As the model sees it, from 1.
    bool is_charted;
} TaskPlace;

TaskPlace job_place(const Job *self, uint64_t task);

// Appends a shell command that runs that task alone.
void job_repeat_command(const Job *self, uint64_t task, Buffer *out);

// Appends the command that made the job.
void job_command(const Job *self, Buffer *out);
