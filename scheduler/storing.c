// When an owner writes results to the store, and the record that ends the job.
//
// One write is open at a time, and takes the earliest stretch of results that is due. So a task's
// pieces are stored in order, and a busy store gets larger writes rather than more of them.
#include "scheduler/job.h"

enum {
    // Writes grow rarer as a job ages, so that a long one does not leave a host of small records.
    WRITE_GAP_LEAST_MS = 100,
    WRITE_GAP_MOST_MS = 1000,
    WRITE_GAP_AGE_DIVISOR = 20,
    // Results that are ahead of their turn wait this long for the gap before them to close.
    STRAY_MS = 1000,
    EAGER_BYTES = 512 * 1024,
    // Stored results stay at hand for the client, and to compare with any second copy.
    SPARE_BYTES = 2 * 1024 * 1024,
};

bool storing_has_succeeded(Scheduler *self, Job *job, const StoreReply *reply)
{
    buffer_truncate(&job->trouble, 0);
    if (reply->status == STORE_DELETED) {
        job_end(self, job, &(JobRecord){.state = JOB_CANCELLED});
    } else if (reply->status != STORE_OK) {
        buffer_append_string(&job->trouble, reply->reason);
        job->write_due_ms = now_ms(self) + STORE_RETRY_MS;
    }
    return reply->status == STORE_OK;
}

void storing_discard_checkpoints(Scheduler *self, Job *job, Span finished)
{
    while (finished.start.task < finished.end.task && spans_overlap(&job->checkpointed, finished)) {
        uint64_t task =
            MAX(spans_next(&job->checkpointed, finished.start)->start.task, finished.start.task);
        archive_discard_checkpoints(self, job_checkpoint_place(job, task));
        spans_remove(&job->checkpointed, span_of_tasks(task, task + 1));
    }
}

static void on_results_written(Scheduler *self, void *asker, const StoreReply *reply)
{
    Job *job = asker;
    if (!storing_has_succeeded(self, job, reply))
        return;
    harvest_mark_stored(&job->harvest, job->written);
    harvest_forget(&job->harvest, FAR_END, SPARE_BYTES);
    storing_discard_checkpoints(self, job,
                                span_of_tasks(job->written.start.task, job->written.end.task));
}

static JobRecord ending_of(const Scheduler *self, const Job *job)
{
    JobRecord record = job->record;
    bool failed =
        job->harvest.failed_task < record.task_end || job->commit_standing == COMMIT_IS_REFUSED;
    job_record_end(&record, failed ? JOB_FAILED : JOB_COMPLETED, job_task_end(job),
                   calendar_ms(self));
    return record;
}

static void on_ending_written(Scheduler *self, void *asker, const StoreReply *reply)
{
    Job *job = asker;
    JobRecord record = ending_of(self, job);
    if (storing_has_succeeded(self, job, reply) && job_is_running(job))
        job_end(self, job, &record);
}

static bool is_head_due(const Scheduler *self, const Job *job)
{
    uint64_t gap_ms = ms_since(self, job->owned_ms) / WRITE_GAP_AGE_DIVISOR;
    gap_ms = MIN(MAX(gap_ms, WRITE_GAP_LEAST_MS), WRITE_GAP_MOST_MS);
    return ms_since(self, job->written_ms) >= gap_ms || leases_wait_for_client(self, job) ||
           spans_cover(&job->harvest.known, span_of_tasks(0, job_task_end(job)));
}

static const Run *find_due(const Scheduler *self, const Job *job)
{
    const Harvest *harvest = &job->harvest;
    Cursor head = spans_next_gap(&harvest->stored, (Cursor){0});
    size_t unstored = harvest->unstored_bytes;
    // Each turn of the loop looks at the start of one stretch that is known but not stored.
    for (const Span *known = spans_next(&harvest->known, head); known;
         known = spans_next(&harvest->known, known->end)) {
        Cursor start = spans_next_gap(&harvest->stored, known->start);
        if (!cursor_before(start, known->end))
            continue;
        const Run *run = harvest->runs.items[harvest_find(harvest, start)];
        bool is_due = is_leaving(self) || job->held_leases > 0;
        if (cursor_equal(start, head))
            is_due |= unstored >= EAGER_BYTES || is_head_due(self, job);
        else
            is_due |= ms_since(self, run->arrived_ms) >= STRAY_MS;
        if (is_due)
            return run;
    }
    return NULL;
}

static void write_results(Scheduler *self, Job *job, Cursor start)
{
    Batch batch = batch_start(start);
    batch_add_harvest(&batch, &job->harvest, false);
    job->written = batch.span;
    job->written_ms = now_ms(self);
    archive_put_results(self, job->record.id.text, &batch,
                        (Then){&job->writing, on_results_written, job});
    batch_release(&batch);
}

// With no store, results count as stored once all before them are known.
static void advance_without_store(Scheduler *self, Job *job)
{
    Harvest *harvest = &job->harvest;
    harvest_mark_stored(harvest, (Span){spans_next_gap(&harvest->stored, (Cursor){0}),
                                        spans_next_gap(&harvest->known, (Cursor){0})});
    if (job_is_all_stored(job)) {
        JobRecord record = ending_of(self, job);
        job_end(self, job, &record);
    }
}

void storing_advance(Scheduler *self, Job *job)
{
    if (!self->store) {
        advance_without_store(self, job);
        return;
    }
    if (job->writing.open || now_ms(self) < job->write_due_ms)
        return;
    if (job_is_all_stored(job) && commit_is_due(self, job)) {
        commit_start(self, job);
        return;
    }
    if (job_is_all_stored(job)) {
        JobRecord record = ending_of(self, job);
        archive_end_job(self, &record, (Then){&job->writing, on_ending_written, job});
        return;
    }
    const Run *run = job->harvest.unstored_bytes > 0 ? find_due(self, job) : NULL;
    if (run)
        write_results(self, job, run->span.start);
}
