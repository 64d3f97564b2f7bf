// Between a job's `save` and `load` and the store. See node/experiment/saved.h.
//
// A job's owner commits what it saved, so that a detached job needs no client. The client does so
// where there is no such owner, or only it knows where the job ends.
#pragma once

#include "node/daemon/session.h"
#include "node/experiment/job.h"

typedef struct JobSaves JobSaves;
typedef struct Gathered Gathered;

// Costs nothing for a model that neither saves nor loads.
JobSaves *job_saves_new(const SessionOptions *options);
void job_saves_destroy(JobSaves *self);

// Gives the job an index of the values that the store has now, if its model may want any.
bool job_saves_pin(JobSaves *self, Job *job, const Model *model, Error *error);

// Adds to a request what its owner must know, and has the session serve the values' blobs.
void job_saves_equip(JobSaves *self, SessionOptions *options, JobRequest *request);

bool job_saves_commit(JobSaves *self, const char *job, const Gathered *saved, Error *error);

// For a daemon's scheduler.
extern const struct SaveReader job_save_reader;
