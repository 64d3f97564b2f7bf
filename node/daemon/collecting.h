// What every client does to turn a session into an experiment's results.
#pragma once

#include "node/daemon/job_saves.h"
#include "node/experiment/collector.h"

// Also has `options`, whose saves must be pinned, serve the job's inputs. The description is
// appended to `description`, which must outlast the request.
JobRequest collecting_request(const Job *job, Inputs *inputs, SessionOptions *options,
                              Buffer *description);

// Acts on what session_next gave.
CollectorState collecting_take(Collector *collector, SessionEvent event, const Piece *piece,
                               Error *error);

// Tells the nodes once the job's work is complete or no longer wanted. `cause` is the error that
// went with a failed `state`. Only a job that `is_ours` is cancelled.
bool collecting_release(Session *session, CollectorState state, const Error *cause, bool is_ours,
                        Error *error);

// NULL if it is for the job's owner to commit what the job saves.
JobSaves *collecting_saves_to_commit(const SessionOptions *options, const JobRequest *request);

// Once the job is complete. Does nothing if `saves` is NULL.
bool collecting_commit(JobSaves *saves, const Session *session, const Collector *collector,
                       Error *error);

// Tasks in all: those asked for, or as many as the precision asked for seems to need.
double collecting_expected_tasks(const Results *results);

// After COLLECTOR_TASK_FAILED, appends which task that was and how to repeat it, unless the job has
// only the one.
void collecting_explain_failure(const Results *results, Buffer *out);
