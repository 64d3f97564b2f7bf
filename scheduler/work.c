// Which jobs this node claims shares of, and how many.
#include "scheduler/work.h"

#include <stdlib.h>

#include "common/memory.h"

enum {
    WORK_LIMIT = 1024,
    INPUT_LIMIT = 4096,
    SHARES_PER_WORKER_LIMIT = 4, // Of one job, counting those that only wait for a receipt.
    OFFER_MS = SILENCE_MS + HEARTBEAT_MS,
    FORGET_MS = 10000,
    FORGET_BROOD_MS = 250, // Once it is spent. A job may make hundreds a second.
    GRACE_MS = 100,        // Busy workers leave a new job this long to empty ones further on.
    STARVED_MS = 2000,     // Even the least urgent job gets a turn this often.
    SPARE_MS = 300,        // A share that no worker is free for goes back after this.
};

Work *work_find(const Scheduler *self, const char *job)
{
    EACH (Work, work, &self->works)
        if (text_equal(work->id.text, job))
            return work;
    return NULL;
}

static bool make_room(Scheduler *self, int32_t priority)
{
    if (self->works.count < WORK_LIMIT)
        return true;
    EACH (Work, work, &self->works) {
        if (work->shares.count == 0 &&
            (work->notice.is_spent || work->notice.priority > priority)) {
            work_destroy(self, work);
            return true;
        }
    }
    return false;
}

Work *work_new(Scheduler *self, const char *job, const WireNotice *notice)
{
    if (!make_room(self, notice->priority))
        return NULL;
    Work *work = memory_new(1, sizeof *work);
    work->id = job_id_of(job);
    work->root = job_id_of(*notice->root ? notice->root : job);
    work->plan = ++self->last_id;
    work->known_ms = work->served_ms = now_ms(self);
    work->tasks_each = 1;
    work->charged_us = memory_new(workers_count(self->workers), sizeof(uint64_t));
    list_add(&self->works, work);
    return work;
}

void work_destroy(Scheduler *self, Work *work)
{
    if (work->has_run)
        self->host.drop_plan(self->host.context, work->plan);
    EACH (Share, share, &work->shares)
        share_destroy(share);
    EACH (Parcel, input, &work->inputs) {
        parcel_release(input);
        free(input);
    }
    list_remove(&self->works, work);
    list_release(&work->shares);
    list_release(&work->inputs);
    parcel_release(&work->description);
    buffer_release(&work->notice.path);
    free(work->charged_us);
    free(work);
}

const Parcel *work_input(Work *work, const char *name)
{
    if (text_equal(name, INPUT_OF_JOB) && !job_id_is_brood(work->id.text))
        return &work->description;
    Parcel *input = parcel_find(&work->inputs, name);
    if (input || work->inputs.count >= INPUT_LIMIT)
        return input;
    input = memory_new(1, sizeof *input);
    input->input_name = memory_copy_string(name);
    list_add(&work->inputs, input);
    return input;
}

static unsigned count_active(const Work *work)
{
    unsigned count = 0;
    EACH (Share, share, &work->shares)
        count += share_is_active(share);
    return count;
}

static bool is_held(const Work *work)
{
    EACH (Share, share, &work->shares)
        if (share->is_held)
            return true;
    return false;
}

bool work_is_on_offer(const Scheduler *self, const Work *work)
{
    if (work->notice.is_spent || ms_since(self, work->notice.heard_ms) >= OFFER_MS)
        return false;
    EACH (Share, share, &work->shares)
        if (share->input && !share->input->is_whole)
            return false;
    return true;
}

bool work_is_squelched(const Scheduler *self, const Work *work)
{
    EACH (Work, other, &self->works)
        if (other->notice.priority < work->notice.priority && work_is_on_offer(self, other) &&
            !is_held(other) && !job_id_is_seats(other->id.text))
            return true;
    return false;
}

bool work_is_starved(const Scheduler *self, const Work *work)
{
    return ms_since(self, work->served_ms) >= STARVED_MS;
}

// Counts the workers left over by the jobs more urgent than `priority`.
static unsigned count_workers_left(const Scheduler *self, int64_t priority)
{
    unsigned left = workers_count(self->workers);
    EACH (Work, work, &self->works)
        if (work->notice.priority < priority)
            left -= MIN(left, count_active(work));
    return left;
}

unsigned work_count_empty_workers(const Scheduler *self)
{
    return count_workers_left(self, INT64_MAX);
}

// Jobs of one priority each want a share on every worker, and then take turns.
static unsigned count_workers_for(const Scheduler *self, const Work *work)
{
    return work_is_squelched(self, work) ? 0 : count_workers_left(self, work->notice.priority);
}

static unsigned count_taken(const Scheduler *self, const Work *work)
{
    return count_active(work) + (now_ms(self) < work->claim_due_ms ? work->claimed : 0);
}

static unsigned count_taken_by_kin(const Scheduler *self, const Work *work)
{
    unsigned taken = 0;
    EACH (Work, other, &self->works)
        if (other != work && works_are_kin(other, work))
            taken += count_taken(self, other);
    return taken;
}

// A lender's own node has no reason to leave its brood to others.
static bool is_in_grace(const Scheduler *self, const Work *work)
{
    if (job_id_is_brood(work->id.text) && is_own_name(self, work->notice.owner.text))
        return false;
    return !work->has_run && ms_since(self, work->known_ms) < GRACE_MS;
}

// All the groups of a model's sites wait for the slowest, so a seat never shares a worker.
static unsigned count_seats_wanted(const Scheduler *self, const Work *work)
{
    unsigned left = workers_count(self->workers);
    EACH (Work, other, &self->works)
        if (other != work)
            left -= MIN(left, count_taken(self, other));
    return left;
}

static unsigned count_shares_wanted(const Scheduler *self, const Work *work)
{
    if (job_id_is_seats(work->id.text))
        return count_seats_wanted(self, work);
    unsigned wanted = count_workers_for(self, work);
    if (wanted == 0)
        return work_is_starved(self, work) && count_taken_by_kin(self, work) == 0;
    wanted -= MIN(wanted, count_taken_by_kin(self, work));
    if (is_in_grace(self, work))
        return MIN(wanted, work_count_empty_workers(self) + count_active(work));
    // A share that will soon end has its successor fetched, so its worker never waits for the
    // owner.
    EACH (Share, share, &work->shares)
        wanted += work->is_brief && share->is_running && share->elapsed_us == 0;
    return wanted;
}

static size_t share_limit(const Scheduler *self)
{
    return (size_t)SHARES_PER_WORKER_LIMIT * workers_count(self->workers);
}

static void pull_if_due(Scheduler *self, Work *work, Parcel *parcel)
{
    if (!parcel_wants_pull(parcel, now_ms(self)))
        return;
    WirePull pull = parcel_pull(parcel, now_ms(self));
    send_to_node(self, work->notice.owner.text, work->id.text, &pull.base);
}

static void claim(Scheduler *self, Work *work, size_t shares)
{
    // While the owner has no room, only the task that all the others wait for is worth starting.
    // And a squelched job needs a worker here only if it is getting nowhere elsewhere.
    bool head_only = is_held(work) || count_workers_for(self, work) == 0;
    head_only &= !job_id_is_seats(work->id.text);
    size_t limit = share_limit(self) * (head_only ? 2 : 1);
    if (work->shares.count >= limit || (head_only && now_ms(self) < work->head_claim_due_ms))
        return;
    shares = head_only ? 1 : MIN(shares, limit - work->shares.count);
    WireClaim claim = WIRE(claim, .shares = (uint32_t)shares, .tasks_each = work->tasks_each,
                           .head_only = head_only);
    send_to_node(self, work->notice.owner.text, work->id.text, &claim.base);
    work->claim_due_ms = now_ms(self) + HEARTBEAT_MS;
    work->claimed = (unsigned)shares;
    work->head_claim_due_ms = head_only ? work->claim_due_ms : 0;
}

static void hand_back_spare(Scheduler *self, Work *work, unsigned spare)
{
    for (size_t i = work->shares.count; i > 0 && spare > 0; i--) {
        Share *share = work->shares.items[i - 1];
        if (share->worker == NO_WORKER && share_is_active(share) &&
            ms_since(self, share->granted_ms) >= SPARE_MS) {
            share_close(self, share);
            spare--;
        }
    }
}

static bool is_crowded_out(const Scheduler *self, const Work *work)
{
    return now_ms(self) < work->crowded_until_ms && turns_memory_bytes(self) > 0;
}

static void balance(Scheduler *self, Work *work)
{
    bool is_on_offer = work_is_on_offer(self, work);
    if (!is_on_offer && work->shares.count == 0)
        return;
    unsigned wanted = count_shares_wanted(self, work);
    unsigned active = count_active(work);
    if (active > wanted)
        hand_back_spare(self, work, active - wanted);
    if (active >= wanted || !is_on_offer)
        return;
    if (!work->description.is_whole)
        pull_if_due(self, work, &work->description);
    else if (now_ms(self) >= work->claim_due_ms && !is_crowded_out(self, work))
        claim(self, work, wanted - active);
}

void work_on_grant(Scheduler *self, Work *work, const WireGrant *grant)
{
    work->claimed = 0;
    work->notice.is_spent |= grant->spent_posting >= work->notice.posting;
    // A node that claims from itself and gets nothing must not ask again within the same instant.
    work->claim_due_ms = grant->n_leases > 0 || work->notice.is_spent ? 0 : now_ms(self) + 1;
    for (size_t i = 0; i < grant->n_leases; i++)
        if (work->description.is_whole && work->shares.count < 2 * share_limit(self) &&
            !share_find(work, grant->leases[i]->id))
            share_new(self, work, grant->leases[i], grant->suspect);
}

void work_on_part(Scheduler *self, Work *work, const WirePart *part)
{
    Parcel *parcel = part->is_input ? parcel_find(&work->inputs, part->name) : &work->description;
    if (parcel && parcel_take(parcel, part))
        pull_if_due(self, work, parcel);
}

static bool is_forgotten(const Scheduler *self, const Work *work)
{
    uint64_t memory_ms = FORGET_MS;
    if (job_id_is_brood(work->id.text))
        memory_ms = work->notice.is_spent ? FORGET_BROOD_MS : OFFER_MS;
    return ms_since(self, work->notice.heard_ms) >= memory_ms;
}

void work_advance(Scheduler *self)
{
    EACH (Work, work, &self->works) {
        if (workers_count(self->workers) > 0 && !is_leaving(self))
            balance(self, work);
        shares_advance(self, work);
        if (work->shares.count > 0) {
            EACH (Parcel, input, &work->inputs)
                pull_if_due(self, work, input);
        } else if (is_forgotten(self, work)) {
            work_destroy(self, work);
        }
    }
}
