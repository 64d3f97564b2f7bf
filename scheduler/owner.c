// The life of an owned job: its start or takeover, the custody that tells the wardens it is in good
// hands, and its end.
//
// Ownership is no lock. Tasks are deterministic and records are only added, so two owners of one
// job waste time and do no harm; the wardens tell the earlier one to yield.
#include <stdlib.h>

#include "common/log.h"
#include "common/memory.h"
#include "scheduler/broods.h"
#include "scheduler/vicinity.h"
#include "scheduler/warden.h"

enum {
    REREAD_MS = 2000, // In case word of a cancellation is lost.
    LINGER_MS = 5000, // An ended job still tells its workers to stop, and serves its last pieces.
    HAND_OVER_MS = 1500,
    GATHER_MS = 3 * SLICE_MS, // For the node's own turns to end, when it is leaving.
};

Job *job_find(const Scheduler *self, const char *job)
{
    EACH (Job, owned, &self->jobs)
        if (text_equal(owned->record.id.text, job))
            return owned;
    return NULL;
}

static Job *job_new(Scheduler *self, const char *id)
{
    Job *job = memory_new(1, sizeof *job);
    job->record.id = job_id_of(id);
    job->harvest.failed_task = job->recalled_from = job->overdue_task = NO_TASK;
    list_add(&self->jobs, job);
    return job;
}

void job_destroy(Scheduler *self, Job *job)
{
    list_remove(&self->jobs, job);
    archive_forget(&job->writing);
    archive_forget(&job->reading);
    EACH (Lease, lease, &job->leases)
        free(lease);
    list_release(&job->leases);
    spans_release(&job->waiting);
    spans_release(&job->checkpointed);
    harvest_release(&job->harvest);
    pins_release(job);
    commit_release(self, job);
    parcel_release(&job->description);
    buffer_release(&job->trouble);
    free(job);
}

// The date makes a term later than those before a restart, which nobody remembers.
static void begin_term(Scheduler *self, Job *job)
{
    job->term = MAX(MAX(calendar_ms(self), job->former_term + 1), 1);
    job->owned_ms = job->read_ms = now_ms(self);
    job->custody_ms = 0;
    job->has_refused = true;
    leases_requeue(job, 0, job->record.task_count);
}

Job *job_start(Scheduler *self, const JobRecord *record, Parcel *description)
{
    Job *job = job_new(self, record->id.text);
    job->record = *record;
    job->description = *description;
    *description = (Parcel){0};
    begin_term(self, job);
    return job;
}

// The warden here will try again, unless another has meanwhile.
static bool abandon_if_failed(Job *job, const StoreReply *reply)
{
    if (reply->status == STORE_OK)
        return false;
    log_event(LOG_WARNING, "cannot take over job %s: %s", job->record.id.text, reply->reason);
    return job->is_gone = true;
}

static void on_description(Scheduler *self, void *asker, const StoreReply *reply)
{
    Job *job = asker;
    if (abandon_if_failed(job, reply))
        return;
    parcel_fill(&job->description, reply->blob, false);
    job->is_suspect = true;
    // A client that sets the pace, and commits the saves, must have time to find the new owner.
    if (job->record.may_end_early)
        job->follower_ms = now_ms(self);
    begin_term(self, job);
    self->counts.takeovers++;
    log_event(LOG_INFO, "took over job %s, with %.0f of its %.0f tasks done", job->record.id.text,
              job_progress(job), (double)job->record.task_count);
}

// Any that do not fit one page are run from their start.
static void on_checkpoints(Scheduler *self, void *asker, const StoreReply *reply)
{
    Job *job = asker;
    if (abandon_if_failed(job, reply))
        return;
    for (size_t i = 0; i < reply->count; i++) {
        uint64_t task;
        if (archive_read_checkpointed_task(reply->records[i].key, &task))
            spans_add(&job->checkpointed, span_of_tasks(task, task + 1));
    }
    archive_get_blob(self, job->record.description, (Then){&job->reading, on_description, job});
}

static void on_stored_spans(Scheduler *self, void *asker, const StoreReply *reply)
{
    Job *job = asker;
    if (abandon_if_failed(job, reply))
        return;
    for (size_t i = 0; i < reply->count; i++) {
        Span span;
        bool failed;
        if (!archive_read_span(reply->records[i].key, &span, &failed))
            continue;
        harvest_mark_stored(&job->harvest, span);
        if (failed)
            job->harvest.failed_task = MIN(job->harvest.failed_task, span.end.task - 1);
    }
    if (reply->has_more && reply->count > 0)
        archive_list_results(self, job->record.id.text, (Cursor){0},
                             reply->records[reply->count - 1].key, true,
                             (Then){&job->reading, on_stored_spans, job});
    else
        archive_list_checkpointed_tasks(self, job->record.id.text,
                                        (Then){&job->reading, on_checkpoints, job});
}

static void on_record(Scheduler *self, void *asker, const StoreReply *reply)
{
    Job *job = asker;
    if (abandon_if_failed(job, reply))
        return;
    JobRecord record;
    if (archive_take_job(reply, &(size_t){0}, &record) != RECORD_READ ||
        record.state != JOB_RUNNING) {
        warden_forget(self, job->record.id.text);
        job->is_gone = true;
        return;
    }
    job->record = record;
    archive_list_results(self, record.id.text, (Cursor){0}, "", true,
                         (Then){&job->reading, on_stored_spans, job});
}

void job_take_over(Scheduler *self, const char *id, uint64_t former_term)
{
    if (job_find(self, id) || self->jobs.count >= (size_t)2 * OWNED_JOB_LIMIT)
        return;
    Job *job = job_new(self, id);
    job->former_term = former_term;
    archive_read_job(self, id, (Then){&job->reading, on_record, job});
}

static void send_custody(Scheduler *self, Job *job, CustodyStage stage)
{
    WireCustody custody =
        WIRE(custody, .stage = stage, .term = job->term, .tasks_done = (uint64_t)job_progress(job));
    vicinity_send_to_wardens(self, job->record.id.text, &custody.base);
    job->custody_ms = now_ms(self);
}

void job_end(Scheduler *self, Job *job, const JobRecord *ended)
{
    static const char *const WORDS[] = {"", "is complete", "has failed", "is cancelled"};
    bool was_running = job_is_running(job);
    job_record_end(&job->record, ended->state, ended->task_end, ended->ended_ms);
    job->is_gone |= job->term == 0;
    if (!was_running)
        return;
    log_event(LOG_INFO, "job %s %s", job->record.id.text, WORDS[job->record.state]);
    job->ended_ms = now_ms(self);
    buffer_truncate(&job->trouble, 0);
    leases_revoke_from(self, job, 0);
    send_custody(self, job, CUSTODY(ENDED));
    // A job that has been brief has no checkpoints, and is spared a record of their deletion.
    if (self->store && (job->is_suspect || ms_since(self, job->owned_ms) >= CHECKPOINT_LEAST_MS))
        archive_discard_checkpoints(self, job_checkpoint_place(job, NO_TASK));
}

double job_progress(const Job *job)
{
    double progress = (double)spans_count_tasks(&job->harvest.known, job_task_end(job));
    EACH (Lease, lease, &job->leases)
        progress += lease->progress;
    return progress;
}

void owner_on_pull(Scheduler *self, Job *job, const char *node, const WirePull *pull)
{
    if (!job_is_running(job))
        return;
    const Parcel *parcel = &job->description;
    if (pull->is_input)
        parcel = job->lender ? brood_input(job, pull->name) : pins_find(job, pull->name);
    WirePart part;
    if (parcel && parcel_part(parcel, pull, &part))
        send_to_node(self, node, job->record.id.text, &part.base);
}

void owner_on_yield(Job *job, const WireYield *yield)
{
    if (yield->term != job->term || job_is_brood(job) || job->record.state != JOB_RUNNING)
        return;
    if (job_is_running(job))
        log_event(LOG_INFO, "job %s has another owner", job->record.id.text);
    job->is_gone = true;
}

static void on_reread(Scheduler *self, void *asker, const StoreReply *reply)
{
    Job *job = asker;
    if (reply->status != STORE_OK)
        return;
    JobRecord record;
    RecordReading reading = archive_take_job(reply, &(size_t){0}, &record);
    if (reading == RECORD_MISSING) // It has ended and been deleted.
        job_end(self, job, &(JobRecord){.state = JOB_CANCELLED});
    else if (reading == RECORD_READ && record.state != JOB_RUNNING)
        job_end(self, job, &record);
}

static bool is_ready_to_hand_over(const Scheduler *self, const Job *job)
{
    uint64_t leaving_ms = shares_ms_since_handing_over(self);
    return leaving_ms >= HAND_OVER_MS ||
           (leaving_ms >= GATHER_MS && job->harvest.unstored_bytes == 0 && !job->writing.open);
}

static void run(Scheduler *self, Job *job)
{
    storing_advance(self, job);
    if (!job_is_running(job))
        return;
    leases_advance(self, job);
    pins_advance(self, job);
    if (self->store && !job->reading.open && ms_since(self, job->read_ms) >= REREAD_MS) {
        job->read_ms = now_ms(self);
        archive_read_job(self, job->record.id.text, (Then){&job->reading, on_reread, job});
    }
    if (is_leaving(self) && is_ready_to_hand_over(self, job)) {
        send_custody(self, job, CUSTODY(RELEASED));
        job->is_gone = true;
    }
}

static bool is_over(const Scheduler *self, const Job *job)
{
    if (job->is_gone || (is_leaving(self) && !job_is_running(job)))
        return true;
    // Without a store, the results are nowhere else.
    return job->record.state != JOB_RUNNING && self->store &&
           ms_since(self, job->ended_ms) >= LINGER_MS;
}

void owner_advance(Scheduler *self)
{
    EACH (Job, job, &self->jobs) {
        if (job->lender)
            brood_advance(self, job);
        else if (job_is_running(job))
            run(self, job);
        if (is_over(self, job))
            job_destroy(self, job);
        else if (job->record.state == JOB_RUNNING && !job_is_brood(job) &&
                 ms_since(self, job->custody_ms) >= HEARTBEAT_MS)
            send_custody(self, job, CUSTODY(HELD));
    }
}
