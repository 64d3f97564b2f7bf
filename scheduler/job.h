// A job as its owner sees it.
#pragma once

#include "scheduler/archive.h"
#include "scheduler/parcel.h"

enum {
    OWNED_JOB_LIMIT = 256, // For new jobs. A node may take over as many again.
    CRASH_MEMORY = 16,
    STORE_RETRY_MS = 250,
};

typedef struct {
    uint64_t id;
    Name node;
    Cursor next; // The piece that it owes next.
    uint64_t task_end;
    bool is_held;
    double progress;
    uint64_t serial;
    uint64_t heard_ms;
    uint64_t excused_ms; // When its node's link was last seen to be busy.
} Lease;

typedef struct {
    uint64_t task;
    uint64_t last_lease;
    unsigned count;
} Crashes;

typedef struct Commit Commit;
typedef enum { COMMIT_IS_OPEN, COMMIT_IS_DONE, COMMIT_IS_REFUSED } CommitStanding;

typedef struct {
    JobRecord record;
    Parcel description;
    uint64_t term; // 0 while a takeover is still reading the store.
    uint64_t former_term;
    uint64_t owned_ms;
    uint64_t custody_ms;
    uint64_t ended_ms;

    Spans waiting; // Tasks that are neither finished nor leased.
    PointerList leases;
    unsigned held_leases;
    bool is_suspect;
    Crashes crashes[CRASH_MEMORY];
    uint64_t posting;
    uint64_t posted_ms;
    bool has_refused; // Some node has been told that the present posting is spent.

    Harvest harvest;
    Waiting writing;
    Span written;
    uint64_t written_ms;
    uint64_t write_due_ms;
    Buffer trouble; // Why the last write failed.
    Waiting reading;
    uint64_t read_ms;
    bool is_gone; // Nothing is left for this node to do for it.

    PointerList pins;
    ClientId follower;
    Cursor followed;
    uint64_t follower_ms; // When the follower last asked for pieces.

    Spans checkpointed; // Unfinished tasks that may have checkpoints.
    Commit *commit;     // While its saves are being committed.
    CommitStanding commit_standing;

    // For a brood; see broods.h.
    JobId root;
    struct Share *lender;
    uint64_t loan;
    uint64_t recalled_from; // The lender has been told to do these tasks itself.
    uint64_t overdue_task;  // It is about to be told so of this one.
} Job;

static inline bool job_is_brood(const Job *job)
{
    return job_id_is_brood(job->record.id.text);
}

static inline bool job_is_running(const Job *job)
{
    return job->term != 0 && job->record.state == JOB_RUNNING && !job->is_gone;
}

// No task after a failed one is needed.
static inline uint64_t job_task_end(const Job *job)
{
    uint64_t failed = job->harvest.failed_task;
    return failed < job->record.task_end ? failed + 1 : job->record.task_end;
}

static inline bool job_is_all_stored(const Job *job)
{
    return spans_cover(&job->harvest.stored, span_of_tasks(0, job_task_end(job)));
}

static inline CheckpointPlace job_checkpoint_place(const Job *job, uint64_t task)
{
    const char *id = job->record.id.text;
    return (CheckpointPlace){job_is_brood(job) ? job->root.text : id, id, task};
}

// owner.c

Job *job_find(const Scheduler *self, const char *job);

// Owns a job that has just been submitted, or lent. Takes the description's memory.
Job *job_start(Scheduler *self, const JobRecord *record, Parcel *description);

// Owns a job whose owner has gone, if the store shows that it still needs one.
void job_take_over(Scheduler *self, const char *id, uint64_t former_term);

// For an ending that is in the store already.
void job_end(Scheduler *self, Job *job, const JobRecord *ended);
void job_destroy(Scheduler *self, Job *job);

double job_progress(const Job *job);

void owner_on_pull(Scheduler *self, Job *job, const char *node, const WirePull *pull);
void owner_on_yield(Job *job, const WireYield *yield);
void owner_advance(Scheduler *self);

// storing.c

void storing_advance(Scheduler *self, Job *job);

// Takes note of a reply to one of the job's writes. After a failure, the next waits a little.
bool storing_has_succeeded(Scheduler *self, Job *job, const StoreReply *reply);

// Of the tasks that will not be run again.
void storing_discard_checkpoints(Scheduler *self, Job *job, Span finished);

// commit.c

bool commit_is_due(const Scheduler *self, const Job *job);
void commit_start(Scheduler *self, Job *job);
void commit_release(Scheduler *self, Job *job);

// leases.c

void leases_on_claim(Scheduler *self, Job *job, const char *node, const WireClaim *claim);
void leases_on_report(Scheduler *self, Job *job, const char *node, const WireReport *report);

// Puts back those of the tasks that are still needed.
void leases_requeue(Job *job, uint64_t first, uint64_t end);

// Whether only the client's pace keeps tasks from being leased.
bool leases_wait_for_client(const Scheduler *self, const Job *job);

void leases_revoke_from(Scheduler *self, Job *job, uint64_t task);
void leases_expire(Scheduler *self, Job *job);
void leases_advance(Scheduler *self, Job *job);

// pins.c

// Gives the input once it is pinned, and until then sets about getting it.
const Parcel *pins_find(Job *job, const char *name);
void pins_on_part(Job *job, const WirePart *part);
void pins_advance(Scheduler *self, Job *job);
void pins_release(Job *job);
