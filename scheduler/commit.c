// What an owner does between a job's last result and its ending, if the job may have saved values:
// it reads the results back, and writes the values as one record. After a failure it starts again.
#include <stdlib.h>

#include "common/log.h"
#include "common/memory.h"
#include "scheduler/job.h"
#include "scheduler/save_reader.h"

struct Commit {
    void *reader;
    Cursor read;
    NewValue *values;
    size_t value_count;
    PackedSaves packed;
    Hash *blobs;
    size_t blobs_written;
    Saves earlier;
};

void commit_release(Scheduler *self, Job *job)
{
    Commit *commit = job->commit;
    if (!commit)
        return;
    saves_release(&commit->earlier);
    packed_saves_release(&commit->packed);
    free(commit->blobs);
    free(commit->values);
    self->host.save_reader->stop(commit->reader);
    free(commit);
    job->commit = NULL;
}

static Then then(Job *job, StoreHandler *handler)
{
    return (Then){&job->writing, handler, job};
}

static bool may_go_on(Scheduler *self, Job *job, const StoreReply *reply)
{
    if (storing_has_succeeded(self, job, reply) && job_is_running(job))
        return true;
    commit_release(self, job);
    return false;
}

static void finish(Scheduler *self, Job *job, CommitStanding standing)
{
    commit_release(self, job);
    job->commit_standing = standing;
}

// The job fails. A client meets the same trouble in the same pieces, and tells the user.
static void give_up(Scheduler *self, Job *job, const char *reason)
{
    log_event(LOG_ERROR, "the saves of job %s are not committed: %s", job->record.id.text, reason);
    finish(self, job, COMMIT_IS_REFUSED);
}

// What is left behind only takes room, and the next commit will see to it.
static void on_committed(Scheduler *self, void *asker, const StoreReply *reply)
{
    Job *job = asker;
    if (!may_go_on(self, job, reply))
        return;
    Saves *saves = &job->commit->earlier;
    Error error;
    size_t count = saves_settle(saves, &error) ? saves_keep_superseded_keys(saves) : 0;
    for (size_t i = 0; i < count; i++)
        archive_discard(self, saves->keys[i]);
    finish(self, job, COMMIT_IS_DONE);
}

static void write_record(Scheduler *self, Job *job)
{
    Commit *commit = job->commit;
    Buffer key = {0};
    saves_append_key(&key, job->record.submitter.text, commit->earlier.next_order,
                     job->record.id.text);
    StoreRecord record = {key.data, buffer_bytes(&commit->packed.record_value), commit->blobs,
                          commit->packed.blob_count};
    saves_add_record(&commit->earlier, &record);
    archive_put_saves(self, &record, then(job, on_committed));
    buffer_release(&key);
}

static void on_earlier_saves(Scheduler *self, void *asker, const StoreReply *reply)
{
    Job *job = asker;
    if (!may_go_on(self, job, reply))
        return;
    Saves *earlier = &job->commit->earlier;
    for (size_t i = 0; i < reply->count; i++)
        saves_add_record(earlier, &reply->records[i]);
    if (reply->has_more && reply->count > 0)
        archive_list_saves(self, job->record.submitter.text, reply->records[reply->count - 1].key,
                           then(job, on_earlier_saves));
    else if (saves_have_commit(earlier, job->record.id.text))
        finish(self, job, COMMIT_IS_DONE);
    else
        write_record(self, job);
}

static void on_blob_written(Scheduler *self, void *asker, const StoreReply *reply)
{
    Job *job = asker;
    if (!may_go_on(self, job, reply))
        return;
    Commit *commit = job->commit;
    commit->blobs[commit->blobs_written++] = reply->hash;
    if (commit->blobs_written < commit->packed.blob_count)
        archive_put_blob(self, commit->packed.blobs[commit->blobs_written],
                         then(job, on_blob_written));
    else
        archive_list_saves(self, job->record.submitter.text, NULL, then(job, on_earlier_saves));
}

static void write_values(Scheduler *self, Job *job)
{
    Commit *commit = job->commit;
    Error error;
    commit->values = self->host.save_reader->list(commit->reader, &commit->value_count);
    if (commit->value_count == 0) {
        finish(self, job, COMMIT_IS_DONE);
    } else if (packed_saves_make(&commit->packed, commit->values, commit->value_count, &error)) {
        commit->blobs = memory_new(commit->packed.blob_count, sizeof(Hash));
        archive_put_blob(self, commit->packed.blobs[0], then(job, on_blob_written));
    } else {
        give_up(self, job, error.message);
    }
}

static bool read_page(Scheduler *self, Commit *commit, const StoreReply *reply, Error *error)
{
    Batch batch = batch_start(commit->read);
    bool is_sound = archive_read_results(reply, &batch) ||
                    error_set(error, STATUS_CLUSTER, "its results are damaged");
    for (size_t i = 0; i < batch.count && is_sound; i++) {
        Bytes pieces = bytes_of_binary(batch.runs[i]->pieces), piece;
        for (PieceKind kind; is_sound && pieces_take(&pieces, &kind, &piece);)
            is_sound =
                self->host.save_reader->read(commit->reader, piece, piece_ends_task(kind), error);
    }
    commit->read = batch.span.end;
    batch_release(&batch);
    return is_sound;
}

static void on_results(Scheduler *self, void *asker, const StoreReply *reply)
{
    Job *job = asker;
    if (!may_go_on(self, job, reply))
        return;
    Commit *commit = job->commit;
    Cursor before = commit->read;
    const char *id = job->record.id.text;
    Error error;
    if (!read_page(self, commit, reply, &error))
        give_up(self, job, error.message);
    else if (commit->read.task >= job->record.task_count)
        write_values(self, job);
    else if (!cursor_equal(before, commit->read))
        archive_list_results(self, id, commit->read, "", false, then(job, on_results));
    else if (reply->has_more && reply->count > 0)
        archive_list_results(self, id, commit->read, reply->records[reply->count - 1].key, false,
                             then(job, on_results));
    else
        give_up(self, job, "some of its results are no longer in the store");
}

// A client that may end the job early knows which of its tasks count, and commits for itself.
bool commit_is_due(const Scheduler *self, const Job *job)
{
    return job->record.may_save && self->host.save_reader &&
           job->commit_standing == COMMIT_IS_OPEN &&
           job->harvest.failed_task >= job->record.task_end &&
           !(job->record.may_end_early && ms_since(self, job->follower_ms) < SILENCE_MS);
}

void commit_start(Scheduler *self, Job *job)
{
    job->commit = memory_new(1, sizeof(Commit));
    job->commit->reader = self->host.save_reader->start();
    archive_list_results(self, job->record.id.text, (Cursor){0}, "", false, then(job, on_results));
}
