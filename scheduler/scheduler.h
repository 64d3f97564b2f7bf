// One node's decisions: who is alive, where notices go, which task each worker runs next, and what
// becomes of the jobs that the node owns. docs/scheduling.md tells how.
//
// This is a state machine with no sockets, threads or clock, and to it a task is bytes. Its host
// calls it from one thread at a time, and it answers through the callbacks of a SchedulerHost,
// which must not call back in. Messages may be lost, late or repeated. The other end of a job is
// scheduler/client.h.
#pragma once

#include "common/input_names.h"
#include "scheduler/pieces.h"
#include "topology/cluster.h"

typedef struct Scheduler Scheduler;
typedef struct Store Store;

enum {
    JOB_ID_LIMIT = 32,                          // Letters, digits and '-'.
    PARCEL_BYTES_LIMIT = 128 * 1024 * 1024,     // A job's description, or one input.
    CHECKPOINT_BYTES_LIMIT = 256 * 1024 * 1024, // A larger task goes without.
    LETTER_BYTES_LIMIT = 512 * 1024 * 1024,
    TURN_BYTES_LIMIT = 256 * 1024,              // A turn ends once its pieces come to this.
    SCHEDULER_MESSAGE_BYTES_LIMIT = 1536 * 1024 // Nothing longer is ever sent.
};

// A file that a task asked for by name.
typedef struct {
    const char *name;
    bool refused;
    Bytes contents; // Or the reason for the refusal.
} Input;

// Tasks that a running task offers to other workers. They become a job of their own, a brood, whose
// pieces come back to it.
typedef struct {
    uint64_t number; // The lender's own name for it, from 1; 0 for no loan.
    uint64_t task_count;
    Bytes description;
    // Its tasks are seats: each has an empty worker to itself, or is not run at all. They deal with
    // the lender by letter, and nothing of them comes back.
    bool is_seats;
} Loan;

// Where a running task gets its letters; see scheduler/post.h.
typedef struct {
    char node[CLUSTER_NAME_LIMIT + 1];
    uint64_t share;
} PostAddress;

static inline bool post_address_equal(const PostAddress *left, const PostAddress *right)
{
    return left->share == right->share && strcmp(left->node, right->node) == 0;
}

typedef struct {
    uint64_t share;   // Of this node.
    PostAddress peer; // Whom it is from, or for.
    bool is_lost;     // It is no letter, but word that the peer is lost.
} Letterhead;

// What a task needs to know to offer seats, or to take one.
typedef struct {
    bool is_seat;
    PostAddress address;
    unsigned near_workers; // The others of this node.
    unsigned far_workers;  // At most.
    unsigned seats_taken;  // Of those that it has offered.
    bool is_crowded;       // Other work has been taking turns on this worker.
} Seating;

// Where a task has gone back to by itself, having lost some of its sites. All its loans then end.
typedef enum { SETBACK_NONE, SETBACK_TO_CHECKPOINT, SETBACK_TO_START } Setback;

typedef struct {
    uint64_t loan; // 0 for none.
    uint64_t task;
} LentTask;

// A worker's next stretch of work: tasks of one share, in order. All that this points to lasts
// until the turn has ended.
//
// A turn may end in the middle of a task. The worker then keeps that machine under `share`, and
// goes on with it in the share's next turn, which is always on the same worker.
typedef struct {
    uint64_t share;
    uint64_t plan; // Stands for the description, so that a worker can keep it compiled.
    Bytes description;
    char job[JOB_ID_LIMIT + 1]; // The client's job, even if these tasks are lent.
    bool is_lent;               // The description is a loan's.
    uint64_t task;              // The first to run, or to go on with.
    uint64_t sequence;          // Of that task's next piece.
    uint64_t task_end;          // The first not to run.
    uint32_t slice_ms;          // Stop after about this long; with 0, run nothing.
    bool suspect;       // A node died with this job in hand: run it where a crash is harmless.
    const Input *input; // What the share's last turn asked for, or NULL.
    bool may_lend;
    Bytes returns;         // What has come back of the task's loans; see scheduler/returns.h.
    Bytes checkpoint;      // If not empty, the task starts from this.
    bool wants_checkpoint; // Of the machine that is kept at the end, if any.
    Seating seating;
} Turn;

// A turn ends at `task_end`, after a failed task, at the end of its slice, at TURN_BYTES_LIMIT,
// with a loan, or when a task needs an input or a lent task's pieces that it has not been given.
typedef struct {
    Bytes pieces; // As pieces_append packs them.
    uint64_t elapsed_us;
    const char *needs_input; // The input's name, or NULL.
    double progress;         // Of the machine that is kept, if any: from 0 to 1.
    uint64_t memory_bytes;   // Of that machine; 0 if there is none.
    Loan loan;
    bool would_lend; // If it had been allowed to.
    LentTask awaited;
    Bytes checkpoint;
    uint64_t freezing_us;
    bool defers_checkpoint; // It is making ready for one, so the next turn should ask again.
    bool withdraws_seats;
    Setback setback;
} TurnOutcome;

// Names one connection of a client. The host chooses these, and ignores one that has gone.
typedef uint64_t ClientId;

typedef struct {
    void *context;
    void (*send_to_node)(void *context, const char *node, Bytes message);
    void (*send_to_client)(void *context, ClientId client, Bytes message);

    // The worker is free. Answer with scheduler_turn_ended or scheduler_worker_crashed.
    void (*start_turn)(void *context, unsigned worker, const Turn *turn);

    // Frees the machine that the worker keeps, if any. The worker may be in another share's turn.
    void (*drop_share)(void *context, unsigned worker, uint64_t share);

    // For the machine that the worker keeps, or is about to make. It may come during any turn.
    void (*deliver_letter)(void *context, unsigned worker, const Letterhead *head, Bytes letter);

    // No share or turn uses this plan any more.
    void (*drop_plan)(void *context, uint64_t plan);

    // Makes the last piece of a task that the scheduler has given up on.
    void (*make_failure)(const char *message, Buffer *piece);

    const struct SaveReader *save_reader; // With none, no job's saves are committed.
} SchedulerHost;

typedef struct {
    const Cluster *cluster; // Must last until it is replaced.
    const char *name;       // This node's, in the cluster.
    Store *store;           // NULL for a local run, whose results wait only for its client.
    unsigned workers;
    uint64_t memory_bytes; // The bound on all its machines together; 0 for none.
    uint64_t seed;         // Must differ each time that any node starts.
    uint64_t calendar_ms;  // The date at this moment, since 1970.
    SchedulerHost host;
} SchedulerOptions;

// `now_ms` is any clock that never goes back.
Scheduler *scheduler_new(const SchedulerOptions *options, uint64_t now_ms);

// Stop the workers first. The store may be destroyed before or after.
void scheduler_destroy(Scheduler *self);

// The host vouches for the sender's name, and for nothing else. False if the message is malformed.
bool scheduler_receive_from_node(Scheduler *self, const char *node, Bytes message, uint64_t now_ms);
bool scheduler_receive_from_client(Scheduler *self, ClientId client, const char *user,
                                   Bytes message, uint64_t now_ms);

void scheduler_turn_ended(Scheduler *self, unsigned worker, const TurnOutcome *outcome,
                          uint64_t now_ms);

// Sends a letter from a task, in the middle of its turn.
void scheduler_post(Scheduler *self, const Letterhead *head, Bytes letter, uint64_t now_ms);

// The worker's process died while it ran `task`, or between turns, and all its machines are gone.
// The worker is taken to be free again.
void scheduler_worker_crashed(Scheduler *self, unsigned worker, uint64_t task, uint64_t now_ms);

// Call this once the deadline has come. Any call, to the scheduler or its store, may bring the
// deadline forward.
void scheduler_tick(Scheduler *self, uint64_t now_ms);
uint64_t scheduler_deadline_ms(const Scheduler *self);

// The new cluster must list this node. The old one may be destroyed afterwards.
void scheduler_reload(Scheduler *self, const Cluster *cluster, uint64_t now_ms);

// Checkpoints its machines, hands back its shares, stores what results it holds, and gives up its
// jobs. Keep driving it until it has left. That takes two seconds at most once the checkpoints are
// stored, for which it waits up to twenty.
void scheduler_leave(Scheduler *self, uint64_t now_ms);
bool scheduler_has_left(const Scheduler *self);

typedef struct {
    unsigned busy_workers;
    unsigned shares;
    unsigned owned_jobs;
    unsigned resting_notices;
    uint64_t memory_bytes;

    // Since the node started.
    uint64_t tasks_run;
    uint64_t tasks_lent;
    uint64_t lent_tasks_run;
    uint64_t checkpoints_written;
    uint64_t checkpoints_resumed;
    uint64_t notices_passed;
    uint64_t idle_names_passed;
    uint64_t leases_lapsed;
    uint64_t takeovers;
    uint64_t differing_results;

    // The nodes that the newest job's notice came through, from its owner to this one, with spaces
    // between. Only the last 32 are kept. Lasts until the next call to the scheduler.
    const char *notice_job;
    const char *notice_path;
} SchedulerStatus;

SchedulerStatus scheduler_status(const Scheduler *self);

// A node watches only its neighbours and those that it deals with, and presumes the rest alive.
bool scheduler_believes_alive(const Scheduler *self, NodeIndex node);
