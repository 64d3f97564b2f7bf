// Following a job to its end and giving its results: the part that `run` and `attach` share.
#pragma once

#include "node/cli/options.h"
#include "node/daemon/session.h"
#include "node/experiment/inputs.h"

typedef enum { FORMAT_TABLE, FORMAT_CSV, FORMAT_JSON, FORMAT_NONE } Format;

// Zeroed, these are the defaults.
typedef struct {
    int format; // A Format.
    const char *folder;
    bool traces;
    double sample_interval;
    Buffer *image; // For `run --context`: receives the machine as it ends.
} OutputFlags;

enum { OUTPUT_OPTION_COUNT = 4 };

void output_options(OutputFlags *flags, Option options[OUTPUT_OPTION_COUNT]);

// These print the results or what went wrong, and give the exit status.

// Submits the job and follows it. Ctrl-C cancels it.
Status follow_new_job(const SessionOptions *options, const JobRequest *request, const Job *job,
                      Inputs *inputs, const OutputFlags *flags);

// The same on nodes that it starts in this process's Slurm allocation, and stops again.
Status follow_slurm_job(const SessionOptions *options, const JobRequest *request, const Job *job,
                        Inputs *inputs, const OutputFlags *flags);

// Follows a job that the cluster already has. Ctrl-C leaves it running.
Status follow_attached_job(const SessionOptions *options, Session *session, Inputs *inputs,
                           const OutputFlags *flags);
