// One experiment of the workbench's. It is followed on a thread of its own, just as `flexm run
// --out` follows one, into a temporary folder.
//
//   experiment_routes.c  the routes, and the runs that are kept
//   experiment_order.c   a request's body -> a job
//   experiment_run.c     following the job
//   experiment_view.c    its state as JSON
#pragma once

#include <pthread.h>
#include <stdatomic.h>

#include "node/daemon/collecting.h"
#include "node/workbench/workbench.h"

typedef enum { RUN_RUNNING, RUN_DONE, RUN_FAILED, RUN_CANCELLED } RunState;

enum { MILESTONE_SCENARIO_LIMIT = 8, MILESTONE_MEASURE_LIMIT = 512 };

// The first scenarios' and measures' statistics after so many replications.
typedef struct {
    uint64_t replications;
    size_t measure_count;
    Outcome *outcomes; // By measure, then scenario.
} Milestone;

// Called on the run's thread, without its lock, a few times a second and at the end.
typedef void RunListener(void *context);

typedef struct {
    // These are fixed once it has started.
    int64_t id;
    Job job;
    Inputs *inputs;
    SessionOptions session;
    Buffer folder;
    RunListener *tell;
    void *context;
    pthread_t thread;
    bool is_started;

    atomic_bool must_stop;

    pthread_mutex_t lock; // Guards the rest.
    RunState state;
    Collector *collector;
    double progress; // From 0 to 1.
    uint64_t started_ms;
    uint64_t elapsed_ms;
    Buffer failure;
    Buffer trouble; // Why it is held up just now.
    Buffer warnings;
    Buffer shown;
    Milestone *milestones;
    size_t milestone_count;
    size_t milestone_capacity;
} ExperimentRun;

ExperimentRun *experiment_run_new(void);

// Cancels it if it still runs, and removes its files. Accepts NULL.
void experiment_run_destroy(ExperimentRun *self);

// Makes the run's job from a request's body. If false, it has replied.
bool experiment_run_order(ExperimentRun *self, Workbench *workbench, Request *request);

bool experiment_run_start(ExperimentRun *self, Error *error);

static inline size_t milestone_scenario_count(const Job *job)
{
    return job->scenario_count < MILESTONE_SCENARIO_LIMIT ? job->scenario_count
                                                          : MILESTONE_SCENARIO_LIMIT;
}

// Compiles the workbench's saved model into `job`.
Model *experiment_compile(Workbench *workbench, Job *job, Inputs *inputs, Error *error);

// The parameters and layers that an experiment can vary, and the workbench's own choices for them.
json_t *experiment_describe_model(const WorkbenchOptions *options, const Model *model);

// These need the run's lock.

// A few fields: how far it has come.
json_t *experiment_run_brief(const ExperimentRun *self);

// All that the view shows. `measure` is the one to show closely; NULL or a stranger picks one.
json_t *experiment_run_detail(const ExperimentRun *self, const char *measure);

// The names of its files, once it is done.
json_t *experiment_run_files(const ExperimentRun *self);
