// A job as a working node sees it: its notice, its parcels, and this node's shares of it.
#pragma once

#include "scheduler/checkpoints.h"
#include "scheduler/parcel.h"
#include "scheduler/state.h"

// The latest posting of the job's notice, which rests here until the owner has no more to give.
typedef struct {
    Name owner;
    uint64_t term;
    uint64_t posting;
    int32_t priority;
    uint64_t wanted;
    uint32_t hops;
    Buffer path; // Ends with this node.
    bool is_spent;
    bool is_drained;   // By the last receipt, which unlike a grant promises no new posting.
    uint64_t heard_ms; // When anything last came from the owner.
} Notice;

typedef struct {
    JobId id;
    JobId root; // Its own id, unless it is a brood.
    Notice notice;
    uint64_t plan;
    Parcel description;
    PointerList inputs; // Parcel.
    PointerList shares;

    uint64_t known_ms;
    uint64_t served_ms;    // When it last had a turn; at first, when it became known.
    uint64_t claim_due_ms; // No claim goes sooner.
    unsigned claimed;      // Shares asked for and not yet answered, until then.
    uint64_t
        crowded_until_ms; // No claim goes before this, once a machine of its has had to make room.
    uint64_t head_claim_due_ms; // Nor, before this, a second claim for the head alone.
    uint32_t tasks_each;        // How large a share to ask for.
    bool is_brief;              // Its tasks have been taking less than a slice.
    bool has_run;
    unsigned evictions;   // Of its machines, for being too large beside another job's.
    uint64_t *charged_us; // By worker; see turns.c.
} Work;

enum { NO_WORKER = -1 };

// Consecutive tasks that this node holds on lease.
struct Share {
    Work *work;
    uint64_t id; // For the host.
    uint64_t lease;
    uint64_t first_task;
    uint64_t task_end;
    bool is_suspect;
    uint64_t granted_ms;

    int worker; // Which keeps its machine, from its first turn until it closes.
    bool is_running;
    Cursor made; // The next piece that it will make.
    uint64_t elapsed_us;
    uint64_t bytes_made;
    uint64_t memory_bytes;
    double progress;
    const Parcel *input; // What its last turn asked for.
    PointerList broods;  // Job: what the task in hand has lent.
    LentTask awaited;
    uint64_t awaited_ms;
    bool would_lend; // The task has more forks that are ripe.
    Checkpoints checkpoints;
    PointerList channels; // See post.c.
    uint64_t started_ms;  // These two are of its last turn.
    uint64_t ended_ms;
    uint64_t crowding_ms; // Grows while it waits for other shares' turns.

    bool is_closing; // It will run no more, and waits only for the owner to take its pieces.
    bool is_dropped; // The owner wants no more of it; it lasts only until its turn ends.
    bool has_crashed;
    uint64_t crashed_task;

    Buffer outbox; // The pieces from `received` up to `made`.
    Cursor received;
    uint64_t serial;         // Of the last report.
    uint64_t awaited_serial; // Of a report whose fate is not known yet, or 0.
    bool is_held;
    bool has_news; // Other than pieces.
    uint64_t reported_ms;
    uint64_t heard_ms;
};

// A job and all its broods count as one when workers are shared out.
static inline bool works_are_kin(const Work *left, const Work *right)
{
    return text_equal(left->root.text, right->root.text);
}

// notices.c

void notices_on_notice(Scheduler *self, const char *job, const WireNotice *notice);
void notices_on_idle_name(Scheduler *self, const char *node, const WireIdleName *idle);
void notices_advance(Scheduler *self);

// work.c

Work *work_find(const Scheduler *self, const char *job);

// NULL if the node already knows too many jobs that are at least as urgent.
Work *work_new(Scheduler *self, const char *job, const WireNotice *notice);
void work_destroy(Scheduler *self, Work *work);

// Whether its notice is good, and nothing keeps this node from running more of it.
bool work_is_on_offer(const Scheduler *self, const Work *work);

// Whether a more urgent job is on offer, so that this one may start nothing.
bool work_is_squelched(const Scheduler *self, const Work *work);

// Whether it has waited so long that it gets a turn in spite of more urgent jobs.
bool work_is_starved(const Scheduler *self, const Work *work);

unsigned work_count_empty_workers(const Scheduler *self);

// Starts fetching it if need be. NULL if the job has asked for too many.
const Parcel *work_input(Work *work, const char *name);

void work_on_grant(Scheduler *self, Work *work, const WireGrant *grant);
void work_on_part(Scheduler *self, Work *work, const WirePart *part);
void work_advance(Scheduler *self);

// shares.c

void share_new(Scheduler *self, Work *work, const WireLease *lease, bool is_suspect);
void share_destroy(Share *share);
Share *share_find(const Work *work, uint64_t lease);

// By the id that the host knows. NULL unless a worker has begun it, and still keeps it.
Share *share_with_machine(const Scheduler *self, uint64_t id);

// Whether it is running or could be, but for a moment's wait for its owner.
bool share_is_active(const Share *share);
bool share_can_run(const Share *share);

// Ends it where it stands, and hands back the rest.
void share_close(Scheduler *self, Share *share);

// Closes it with a failure in place of the rest of its present task.
void share_fail(Scheduler *self, Share *share, const char *message);

// Forgets it, without a word to the owner.
void share_drop(Scheduler *self, Share *share);

void shares_on_receipt(Scheduler *self, Work *work, const WireReceipt *receipt);
void shares_on_new_owner(Work *work);
void shares_advance(Scheduler *self, Work *work);

// How long a leaving node has been free to go, its machines being stored.
uint64_t shares_ms_since_handing_over(const Scheduler *self);

// turns.c

typedef struct Workers Workers;

Workers *workers_new(unsigned count, uint64_t memory_bytes);
void workers_destroy(Workers *workers);
unsigned workers_count(const Workers *workers);
unsigned workers_count_busy(const Workers *workers);

uint64_t turns_memory_bytes(const Scheduler *self);
void turns_on_ended(Scheduler *self, unsigned worker, const TurnOutcome *outcome);
void turns_on_crash(Scheduler *self, unsigned worker, uint64_t task);
void turns_advance(Scheduler *self);
