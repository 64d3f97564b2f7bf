// The client's files: those that a job carries, and those that its tasks ask for as they run.
#pragma once

#include "node/experiment/job.h"
#include "node/experiment/task.h"

typedef struct Inputs Inputs;

Inputs *inputs_new(void);
void inputs_destroy(Inputs *self);

// For a model that is no job: lets `inputs_find` give the files beside it.
void inputs_serve_folder_of(Inputs *self, const char *model);

// Compiles `job->model`, and adds it and its imports to the job.
Model *inputs_compile(Inputs *self, Job *job, Error *error);

// Adds the file of scenarios to the job, and gives its contents.
bool inputs_read_scenarios(Inputs *self, Job *job, const char *path, Bytes *contents, Error *error);

// Adds the tables whose names are known from the model and the job's scenarios.
void inputs_carry_tables(Inputs *self, Job *job, const Model *model);

// For a job that was submitted earlier: serves its model's folder, if that same model is on this
// host at the same path.
void inputs_resume(Inputs *self, const Job *job);

// An InputFinder, safe on any thread. It gives only files within the model's folder, and the same
// answer each time.
InputAnswer inputs_find(void *context, const char *name, Buffer *contents);

// Whether the file at `path` is one that was read, under whatever name.
bool inputs_include(Inputs *self, const char *path);
