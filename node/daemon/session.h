// The client's side of a job, the same for this host's workers and for a cluster.
//
// Pieces arrive in order of task and then of sequence, each exactly once, and a session holds only
// a bounded number of them. Nothing follows the last piece of a failed task.
#pragma once

#include "common/hash.h"
#include "node/experiment/task.h"

typedef struct Session Session;

typedef struct {
    const char *cluster_file; // NULL runs on this host, with no sockets and no store.
    const char *key_file;     // NULL takes the first listed user whose secret key is at hand.
    const char *via;          // NULL takes any node that answers.
    const char *store_folder; // The embedded store's, or NULL for the default.
    unsigned workers;         // On this host; 0 for every processor that it may use.
    InputFinder *find_input;  // Answers the tasks' requests; never gives INPUT_PENDING.
    void *input_context;
    struct JobSaves *saves; // See job_saves.h.
} SessionOptions;

typedef struct {
    Bytes description;
    uint64_t task_count;
    int32_t priority;   // Lower first.
    const char *title;  // For `flexm jobs`.
    bool may_end_early; // The client may need only the first tasks, so run few ahead of it.
    bool may_save;
    const Hash *blobs; // For the store to keep while it keeps the job.
    size_t blob_count;
} JobRequest;

// On a cluster, the job is in the store when this returns.
Session *session_submit(const SessionOptions *options, const JobRequest *request, Error *error);

// Follows a cluster's job from its first piece, whether or not it has finished.
Session *session_attach(const SessionOptions *options, const char *job_id, Error *error);

// Leaves a cluster's job running.
void session_destroy(Session *self);

const char *session_job_id(const Session *self);
Bytes session_description(const Session *self);

typedef struct {
    uint64_t task;
    bool is_last;
    const char *node; // Who ran it: a node's name, or "local".
    Bytes bytes;      // Lasts until the next call.
} Piece;

typedef enum { SESSION_PIECE, SESSION_WAITING, SESSION_ENDED, SESSION_FAILED } SessionEvent;

// Gives SESSION_WAITING when `timeout_ms` passes, or a signal arrives, with no piece.
SessionEvent session_next(Session *self, int timeout_ms, Piece *piece, Error *error);

// Tasks finished anywhere, plus the fractions of running ones where those are known.
double session_progress(const Session *self);

// False once any node has said that the job has ended.
bool session_is_running(const Session *self);

// Why the job is held up just now, such as a store without a majority; or NULL.
const char *session_trouble(const Session *self);

// Completes the job with the tasks delivered so far.
bool session_finish_early(Session *self, Error *error);
bool session_cancel(Session *self, Error *error);
