// A user's end of a job. Like the scheduler, this is a state machine with no sockets or clock.
//
// A client does one errand, through any node that will serve it. It repeats what gets no answer,
// and moves to another node when one falls silent. Its callbacks must not call back in.
#pragma once

#include "scheduler/scheduler.h"

typedef struct Client Client;

typedef struct {
    const Cluster *cluster; // Must outlive the client.
    NodeIndex via;          // The node to try first, or NO_NODE.
    uint64_t seed;          // Must differ between clients: a new job's id is drawn from it.
    void *context;
    void (*send)(void *context, NodeIndex node, Bytes message);

    // Fills `contents` with an input that a task asks for or, giving false, with the reason for
    // refusing it. May be NULL if the client follows no job.
    bool (*find_input)(void *context, const char *name, Buffer *contents);
} ClientOptions;

Client *client_new(const ClientOptions *options, uint64_t now_ms);
void client_destroy(Client *self);

typedef struct {
    Bytes description;
    uint64_t task_count;
    int32_t priority; // Lower first.
    const char *title;
    bool may_end_early; // Run few tasks ahead of the client, while there is one.
    bool may_save;
    Bytes blobs; // Hashes, end to end, of what the store should keep while it keeps the job.
} Submission;

// The errands. The first two lead to CLIENT_FOLLOWING, and the others to CLIENT_DONE.
void client_submit(Client *self, const Submission *submission, uint64_t now_ms);
void client_attach(Client *self, const char *job, uint64_t now_ms);
void client_list(Client *self, uint64_t now_ms);
void client_delete(Client *self, const char *job, uint64_t now_ms);

// These two may also replace the errand of following a job. Cancelling a job that has ended changes
// nothing; client_job_state tells what became of it.
void client_cancel(Client *self, const char *job, uint64_t now_ms);
void client_finish_early(Client *self, uint64_t now_ms); // With the tasks taken so far.

// False if the message is malformed.
bool client_receive(Client *self, NodeIndex node, Bytes message, uint64_t now_ms);

// The host knows that the node cannot be reached just now, so the client need not wait to find out.
void client_node_unreachable(Client *self, NodeIndex node, uint64_t now_ms);

// Call this once the deadline has come. Any call may bring the deadline forward.
void client_tick(Client *self, uint64_t now_ms);
uint64_t client_deadline_ms(const Client *self);

typedef enum {
    CLIENT_ASKING,
    CLIENT_FOLLOWING, // The job is in the store, and its description is at hand.
    CLIENT_DONE,      // When following: the last piece is taken, or that of a failed task.
    CLIENT_FAILED,
} ClientState;

ClientState client_state(const Client *self);
const Error *client_error(const Client *self);

typedef struct {
    uint64_t task;
    PieceKind kind;
    const char *node; // Who ran it.
    Bytes bytes;      // This and the name last until the next client_take_piece.
} ClientPiece;

// Gives the job's pieces in order, each once. After false, look at the state: either the next has
// not come yet, or there are no more. Little is fetched ahead, and nothing until the first call.
bool client_take_piece(Client *self, ClientPiece *piece, uint64_t now_ms);

const char *client_job_id(const Client *self);
Bytes client_description(const Client *self);

// Tasks finished anywhere, plus the fractions of running ones.
double client_progress(const Client *self);

// Why the job is held up, such as a store without a majority; or NULL.
const char *client_trouble(const Client *self);

// These numbers are stored.
typedef enum { JOB_RUNNING = 0, JOB_COMPLETED = 1, JOB_FAILED = 2, JOB_CANCELLED = 3 } JobState;

JobState client_job_state(const Client *self);

typedef struct {
    const char *id;
    const char *submitter;
    const char *title;
    JobState state;
    int32_t priority;
    uint64_t task_count;
    uint64_t tasks_done;
    uint64_t submitted_ms; // Since 1970.
    const char *owner;     // Empty unless the job is running and its owner is known.
} JobSummary;

// What client_list found, oldest first.
const JobSummary *client_jobs(const Client *self, size_t *count);
