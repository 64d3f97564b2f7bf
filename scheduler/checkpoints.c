#include "scheduler/checkpoints.h"

#include <inttypes.h>

#include "common/log.h"
#include "scheduler/job.h"
#include "scheduler/work.h"

enum {
    GAP_LEAST_MS = 3000,
    // Checkpoints grow rarer as a task ages, so that a death costs about a tenth of its time.
    GAP_AGE_DIVISOR = 10,
    GAP_MOST_MS = 10 * 60 * 1000,
    FREEZING_TIME_DIVISOR = 30,
    STORED_BYTES_PER_MS = 512,
    SEEK_LIMIT_MS = 10000,
};

static CheckpointPlace place_of(const Share *share)
{
    return (CheckpointPlace){share->work->root.text, share->work->id.text, share->checkpoints.task};
}

static Then then(Share *share, StoreHandler *handler)
{
    return (Then){&share->checkpoints.waiting, handler, share};
}

static bool milestone_before(Milestone left, Milestone right)
{
    return left.sequence != right.sequence ? left.sequence < right.sequence
                                           : left.age_ms < right.age_ms;
}

static uint64_t ms_since_latest(const Scheduler *self, const Share *share)
{
    return ms_since(self, MAX(share->checkpoints.latest_ms, share->granted_ms));
}

void checkpoints_release(Checkpoints *self)
{
    archive_forget(&self->waiting);
    buffer_release(&self->found);
}

// Resuming

void checkpoints_seek(Share *share, uint64_t known_sequence)
{
    share->checkpoints = (Checkpoints){
        .is_seeking = true, .known_sequence = known_sequence, .task = share->first_task};
}

static void start_afresh(Share *share)
{
    share->checkpoints.is_seeking = false;
    share->checkpoints.latest = (Milestone){0};
}

static bool may_go_on_seeking(Scheduler *self, Share *share, const StoreReply *reply)
{
    if (reply->status == STORE_UNAVAILABLE || reply->status == STORE_BUSY)
        share->checkpoints.retry_ms = now_ms(self) + STORE_RETRY_MS;
    else if (reply->status != STORE_OK || share->is_closing)
        start_afresh(share);
    return reply->status == STORE_OK && share->checkpoints.is_seeking;
}

static void on_image(Scheduler *self, void *asker, const StoreReply *reply)
{
    Share *share = asker;
    Checkpoints *checkpoints = &share->checkpoints;
    if (!may_go_on_seeking(self, share, reply))
        return;
    buffer_append(&checkpoints->found, reply->blob.data, reply->blob.length);
    checkpoints->is_seeking = false;
    checkpoints->latest_ms = now_ms(self);
    share->made.sequence = share->received.sequence = checkpoints->latest.sequence;
    self->counts.checkpoints_resumed++;
    log_event(LOG_INFO, "resuming task %" PRIu64 " of job %s from a checkpoint, %.1f s into it",
              checkpoints->task, share->work->id.text, (double)checkpoints->latest.age_ms / 1000);
}

static void on_candidates(Scheduler *self, void *asker, const StoreReply *reply)
{
    Share *share = asker;
    Checkpoints *checkpoints = &share->checkpoints;
    if (!may_go_on_seeking(self, share, reply))
        return;
    for (size_t i = reply->count; i > 0; i--) {
        const StoreRecord *record = &reply->records[i - 1];
        Milestone *found = &checkpoints->latest;
        if (archive_read_checkpoint(record, &found->sequence, &found->age_ms) &&
            found->sequence <= checkpoints->known_sequence) {
            archive_get_blob(self, record->blobs[0], then(share, on_image));
            return;
        }
    }
    start_afresh(share);
}

static void seek(Scheduler *self, Share *share)
{
    if (!self->store || ms_since(self, share->granted_ms) >= SEEK_LIMIT_MS)
        start_afresh(share);
    else if (now_ms(self) >= share->checkpoints.retry_ms)
        archive_list_checkpoints(self, place_of(share), then(share, on_candidates));
}

// Writing

// By the time that one is due, the share has given back all but the task in hand.
static bool can_write(const Scheduler *self, const Share *share)
{
    return self->store && share->memory_bytes > 0 && share->task_end == share->made.task + 1 &&
           !share->is_closing && !share->is_dropped;
}

bool checkpoints_are_due(const Scheduler *self, const Share *share)
{
    // A seat's sites are in its lender's checkpoints. It uses a last turn to send them back.
    if (job_id_is_seats(share->work->id.text))
        return false;
    const Checkpoints *checkpoints = &share->checkpoints;
    uint64_t gap_ms = MIN(checkpoints->latest.age_ms / GAP_AGE_DIVISOR, GAP_MOST_MS);
    gap_ms = MAX(MAX(gap_ms, GAP_LEAST_MS), checkpoints->pause_ms);
    return can_write(self, share) && !checkpoints->waiting.open &&
           ms_since_latest(self, share) >= gap_ms;
}

bool checkpoints_need_last_turn(const Scheduler *self, const Share *share)
{
    return can_write(self, share) && !share->checkpoints.has_handed_over &&
           ms_since_latest(self, share) >= CHECKPOINT_LEAST_MS;
}

bool checkpoints_are_handing_over(const Scheduler *self, const Share *share)
{
    return checkpoints_need_last_turn(self, share) || share->checkpoints.is_writing ||
           (share->checkpoints.has_handed_over && share->is_running);
}

static bool has_written(Share *share, const StoreReply *reply)
{
    if (reply->status == STORE_OK)
        return true;
    share->checkpoints.is_writing = false;
    if (reply->status != STORE_DELETED)
        log_sparingly(LOG_WARNING, "cannot store a checkpoint of job %s: %s", share->work->id.text,
                      reply->reason);
    return false;
}

static void on_record_written(Scheduler *self, void *asker, const StoreReply *reply)
{
    Share *share = asker;
    if (!has_written(share, reply))
        return;
    share->checkpoints.is_writing = false;
    share->checkpoints.has_superseded = true;
    self->counts.checkpoints_written++;
    log_event(is_leaving(self) ? LOG_INFO : LOG_DEBUG,
              "stored a checkpoint of task %" PRIu64 " of job %s", share->checkpoints.task,
              share->work->id.text);
}

static void on_image_written(Scheduler *self, void *asker, const StoreReply *reply)
{
    Share *share = asker;
    Milestone latest = share->checkpoints.latest;
    if (has_written(share, reply))
        archive_put_checkpoint(self, place_of(share), latest.sequence, latest.age_ms, reply->hash,
                               then(share, on_record_written));
}

void checkpoints_write(Scheduler *self, Share *share, Bytes image, uint64_t freezing_us)
{
    Checkpoints *checkpoints = &share->checkpoints;
    archive_forget(&checkpoints->waiting);
    checkpoints->latest = (Milestone){share->made.sequence,
                                      checkpoints->latest.age_ms + ms_since_latest(self, share)};
    checkpoints->latest_ms = now_ms(self);
    checkpoints->pause_ms =
        MAX(freezing_us * FREEZING_TIME_DIVISOR / 1000, image.length / STORED_BYTES_PER_MS);
    checkpoints->has_superseded = false;
    checkpoints->is_writing = image.length > 0;
    if (!checkpoints->is_writing)
        return;
    checkpoints->task = share->made.task;
    checkpoints->is_announced = share->has_news = true;
    archive_put_blob(self, image, then(share, on_image_written));
}

static void on_superseded(Scheduler *self, void *asker, const StoreReply *reply)
{
    Share *share = asker;
    share->checkpoints.has_superseded = false; // What is missed now goes with the next.
    for (size_t i = 0; i < reply->count; i++) {
        Milestone other;
        if (archive_read_checkpoint(&reply->records[i], &other.sequence, &other.age_ms) &&
            milestone_before(other, share->checkpoints.latest))
            archive_discard(self, reply->records[i].key);
    }
}

void checkpoints_advance(Scheduler *self, Share *share)
{
    const Checkpoints *checkpoints = &share->checkpoints;
    if (checkpoints->waiting.open || share->is_closing)
        return;
    if (checkpoints->is_seeking)
        seek(self, share);
    else if (checkpoints->has_superseded &&
             checkpoints->stored_sequence >= checkpoints->latest.sequence)
        archive_list_checkpoints(self, place_of(share), then(share, on_superseded));
}
