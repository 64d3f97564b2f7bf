// Gives a client the pieces that follow its cursor. The cursor is all the state there is, so the
// client can take it to any node. Only stored pieces are given out.
#include <inttypes.h>

#include "scheduler/desk.h"
#include "scheduler/vicinity.h"
#include "scheduler/warden.h"

// An owner with nothing to give holds a request this long, and then answers with the progress.
enum { PARK_MS = 200 };

// An owner can answer at once, and ask for inputs. The wardens know who it is.
static const char *find_better_node(const Scheduler *self, const Visit *visit, uint64_t *tasks_done)
{
    const char *owner = warden_find_owner(self, visit->record.id.text, tasks_done);
    const PointerList *wardens = vicinity_wardens(self->vicinity);
    if (owner || wardens->count == 0 || warden_rank(self, "") >= 0)
        return owner;
    return wardens->items[visit->serial % wardens->count];
}

static void deliver(Scheduler *self, Visit *visit, const Batch *batch)
{
    WireAnswer answer = visit_standing(visit);
    answer.runs = batch->runs;
    answer.n_runs = batch->count;
    const Job *job = job_find(self, visit->record.id.text);
    if (job && job_is_running(job)) {
        answer.progress = job_progress(job);
    } else if (visit->record.state == JOB_RUNNING) {
        uint64_t tasks_done;
        answer.better_node = (char *)find_better_node(self, visit, &tasks_done);
        answer.progress = (double)tasks_done;
        WireReminder reminder = WIRE(reminder, .ended = false);
        if (batch->count == 0)
            vicinity_send_to_wardens(self, visit->record.id.text, &reminder.base);
    }
    visit_answer(self, visit, &answer);
}

static bool is_owed_pieces(const Visit *visit)
{
    const JobRecord *record = &visit->record;
    return (record->state == JOB_COMPLETED || record->state == JOB_FAILED) &&
           visit->cursor.task < record->task_end;
}

// A client that has the last piece may start a job that loads what this one saved.
static bool would_outrun_commit(const Visit *visit, const Batch *batch)
{
    const JobRecord *record = &visit->record;
    return record->state == JOB_RUNNING && record->may_save && !record->may_end_early &&
           batch->span.end.task >= record->task_count;
}

static void on_segments(Scheduler *self, void *asker, const StoreReply *reply)
{
    Visit *visit = asker;
    if (!visit_check_store(self, visit, reply))
        return;
    const char *job = visit->record.id.text;
    Batch batch = batch_start(visit->cursor);
    bool is_readable = archive_read_results(reply, &batch);
    if (would_outrun_commit(visit, &batch))
        deliver(self, visit, &(Batch){0});
    else if (batch.count > 0 || (is_readable && !visit->expects_pieces))
        deliver(self, visit, &batch);
    else if (is_readable && reply->has_more && reply->count > 0)
        archive_list_results(self, job, visit->cursor, reply->records[reply->count - 1].key, false,
                             (Then){&visit->waiting, on_segments, visit});
    else
        visit_refuse(
            self, visit, OUTCOME(REFUSED),
            "the results of job %s, from task %" PRIu64 " on, are %s", job, visit->cursor.task + 1,
            is_readable ? "no longer in the store" : "damaged, or from a later version of flexm");
    batch_release(&batch);
}

static void read_segments(Scheduler *self, Visit *visit, bool expects_pieces)
{
    visit->expects_pieces = expects_pieces;
    archive_list_results(self, visit->record.id.text, visit->cursor, "", false,
                         (Then){&visit->waiting, on_segments, visit});
}

static void on_record(Scheduler *self, void *asker, const StoreReply *reply)
{
    Visit *visit = asker;
    if (!visit_read_record(self, visit, reply))
        return;
    if (visit->record.state == JOB_RUNNING || is_owed_pieces(visit))
        read_segments(self, visit, is_owed_pieces(visit));
    else
        deliver(self, visit, &(Batch){0});
}

static void fetch_from_owner(Scheduler *self, Visit *visit, Job *job)
{
    visit->record = job->record;
    job->follower = visit->client;
    job->follower_ms = now_ms(self);
    if (!self->store && !cursor_equal(job->followed, visit->cursor))
        harvest_forget(&job->harvest, visit->cursor, 0);
    job->followed = visit->cursor;

    // The last pieces wait for the job's ending, so that a client never finishes before its job.
    bool is_running = job_is_running(job);
    bool is_ready =
        !(is_running && job_is_all_stored(job)) &&
        cursor_before(visit->cursor, spans_next_gap(&job->harvest.stored, visit->cursor));
    Batch batch = batch_start(visit->cursor);
    if (is_ready)
        batch_add_harvest(&batch, &job->harvest, true);

    if (batch.count == 0 && (is_ready || is_owed_pieces(visit)) && self->store)
        read_segments(self, visit, true);
    else if (batch.count == 0 && job->trouble.length > 0)
        visit_refuse(self, visit, OUTCOME(UNAVAILABLE), "%s", job->trouble.data);
    else if (batch.count > 0 || !is_running || ms_since(self, visit->began_ms) >= PARK_MS)
        deliver(self, visit, &batch);
    batch_release(&batch);
}

void errand_fetch(Scheduler *self, Visit *visit)
{
    Job *job = job_find(self, visit->record.id.text);
    if (job && job->term != 0 && !job->is_gone) {
        if (visit_check_submitter(self, visit, &job->record))
            fetch_from_owner(self, visit, job);
    } else if (is_leaving(self) || !self->store) {
        visit_refuse(self, visit, OUTCOME(UNAVAILABLE), "node %s is stopping", self->name.text);
    } else {
        archive_read_job(self, visit->record.id.text, (Then){&visit->waiting, on_record, visit});
    }
}
