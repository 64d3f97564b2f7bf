// Each errand but fetching pieces, as a chain of steps that the store's answers set going.
#include <stdlib.h>

#include "common/log.h"
#include "common/memory.h"
#include "scheduler/desk.h"
#include "scheduler/vicinity.h"
#include "scheduler/warden.h"

static Then then(Visit *visit, StoreHandler *handler)
{
    return (Then){&visit->waiting, handler, visit};
}

static void answer_done(Scheduler *self, Visit *visit)
{
    WireAnswer answer = visit_standing(visit);
    visit_answer(self, visit, &answer);
}

static void remind_wardens(Scheduler *self, const Visit *visit, bool ended)
{
    WireReminder reminder = WIRE(reminder, .ended = ended);
    vicinity_send_to_wardens(self, visit->record.id.text, &reminder.base);
}

// Submitting

static void own(Scheduler *self, Visit *visit)
{
    Job *job = job_start(self, &visit->record, &visit->description);
    log_event(LOG_INFO, "accepted job %s from %s", job->record.id.text, job->record.submitter.text);
    job->follower = visit->client;
    job->follower_ms = now_ms(self);
}

static void on_job_claimed(Scheduler *self, void *asker, const StoreReply *reply)
{
    Visit *visit = asker;
    JobRecord submitted = visit->record;
    if (!visit_read_record(self, visit, reply))
        return;
    if (!hash_equal(visit->record.description, submitted.description) ||
        visit->record.task_count != submitted.task_count) {
        visit_refuse(self, visit, OUTCOME(REFUSED), "another job has the id %s", submitted.id.text);
        return;
    }
    // An earlier try may have won. Then the job has an owner, or the wardens will find it one.
    if (visit->record.submitted_ms == submitted.submitted_ms && !job_find(self, submitted.id.text))
        own(self, visit);
    else
        remind_wardens(self, visit, false);
    answer_done(self, visit);
}

static void on_description_stored(Scheduler *self, void *asker, const StoreReply *reply)
{
    Visit *visit = asker;
    if (!visit_check_store(self, visit, reply))
        return;
    visit->record.description = reply->hash;
    remind_wardens(self, visit, false); // Lest this node die between the write and its custody.
    archive_claim_job(self, &visit->record, buffer_bytes(&visit->blobs),
                      then(visit, on_job_claimed));
}

static bool has_room_for_job(const Scheduler *self)
{
    size_t running = 0;
    EACH (Job, job, &self->jobs)
        running += job_is_running(job) && !job_is_brood(job);
    return running < OWNED_JOB_LIMIT;
}

void errand_submit(Scheduler *self, Visit *visit)
{
    const Job *job = job_find(self, visit->record.id.text);
    if (job && job->term != 0) {
        if (visit_check_submitter(self, visit, &job->record))
            answer_done(self, visit);
    } else if (is_leaving(self)) {
        visit_refuse(self, visit, OUTCOME(UNAVAILABLE), "node %s is stopping", self->name.text);
    } else if (!has_room_for_job(self)) {
        visit_refuse(self, visit, OUTCOME(UNAVAILABLE), "node %s already owns %d unfinished jobs",
                     self->name.text, OWNED_JOB_LIMIT);
    } else if (parcel_wants_pull(&visit->description, now_ms(self))) {
        WirePull pull = parcel_pull(&visit->description, now_ms(self));
        send_to_client(self, visit->client, visit->record.id.text, &pull.base);
    } else if (visit->description.is_whole && self->store) {
        archive_put_blob(self, buffer_bytes(&visit->description.contents),
                         then(visit, on_description_stored));
    } else if (visit->description.is_whole) {
        own(self, visit);
        answer_done(self, visit);
    }
}

// Attaching

static void on_description_read(Scheduler *self, void *asker, const StoreReply *reply)
{
    Visit *visit = asker;
    if (!visit_check_store(self, visit, reply) ||
        !visit_check_room(self, visit, reply->blob.length))
        return;
    parcel_fill(&visit->description, reply->blob, false);
    answer_done(self, visit);
}

static void on_record_to_attach(Scheduler *self, void *asker, const StoreReply *reply)
{
    Visit *visit = asker;
    if (visit_read_record(self, visit, reply))
        archive_get_blob(self, visit->record.description, then(visit, on_description_read));
}

void errand_attach(Scheduler *self, Visit *visit)
{
    archive_read_job(self, visit->record.id.text, then(visit, on_record_to_attach));
}

// Cancelling, and finishing early

static void announce_ending(Scheduler *self, Visit *visit)
{
    Job *job = job_find(self, visit->record.id.text);
    if (job)
        job_end(self, job, &visit->record);
    else
        remind_wardens(self, visit, true);
    answer_done(self, visit);
}

static void on_ending_stored(Scheduler *self, void *asker, const StoreReply *reply)
{
    if (visit_check_store(self, asker, reply))
        announce_ending(self, asker);
}

// A client is given only stored pieces, so all that it finishes with is safe already. Its finish
// prevails over a failure that lies beyond.
static bool apply_ending(const Scheduler *self, Visit *visit)
{
    JobRecord *record = &visit->record;
    if (visit->errand == ERRAND(FINISH) && record->state != JOB_COMPLETED) {
        job_record_end(record, JOB_COMPLETED, visit->cursor.task, calendar_ms(self));
        return true;
    }
    if (record->state != JOB_RUNNING)
        return false;
    uint64_t tasks_done;
    warden_find_owner(self, record->id.text, &tasks_done);
    const Job *job = job_find(self, record->id.text);
    job_record_end(record, JOB_CANCELLED, job ? (uint64_t)job_progress(job) : tasks_done,
                   calendar_ms(self));
    return true;
}

static void on_record_to_end(Scheduler *self, void *asker, const StoreReply *reply)
{
    Visit *visit = asker;
    if (!visit_read_record(self, visit, reply))
        return;
    if (apply_ending(self, visit))
        archive_end_job(self, &visit->record, then(visit, on_ending_stored));
    else
        announce_ending(self, visit);
}

void errand_end(Scheduler *self, Visit *visit)
{
    if (self->store) {
        archive_read_job(self, visit->record.id.text, then(visit, on_record_to_end));
        return;
    }
    visit->record = job_find(self, visit->record.id.text)->record;
    apply_ending(self, visit);
    announce_ending(self, visit);
}

// Deleting

static void on_job_deleted(Scheduler *self, void *asker, const StoreReply *reply)
{
    if (visit_check_store(self, asker, reply))
        answer_done(self, asker);
}

static void on_work_deleted(Scheduler *self, void *asker, const StoreReply *reply)
{
    Visit *visit = asker;
    if (visit_check_store(self, visit, reply))
        archive_delete_job(self, visit->record.id.text, then(visit, on_job_deleted));
}

// The job may be missing because this is a repeat of a request that has succeeded.
static void on_probed(Scheduler *self, void *asker, const StoreReply *reply)
{
    Visit *visit = asker;
    if (reply->status == STORE_DELETED)
        answer_done(self, visit);
    else if (reply->status == STORE_MISSING || visit_check_store(self, visit, reply))
        visit_refuse(self, visit, OUTCOME(REFUSED), "there is no job %s", visit->record.id.text);
}

static void on_record_to_delete(Scheduler *self, void *asker, const StoreReply *reply)
{
    Visit *visit = asker;
    const char *job = visit->record.id.text;
    if (reply->status == STORE_OK && reply->count == 0) {
        archive_probe_job(self, job, then(visit, on_probed));
        return;
    }
    if (!visit_read_record(self, visit, reply))
        return;
    if (visit->record.state == JOB_RUNNING)
        visit_refuse(self, visit, OUTCOME(REFUSED), "job %s is still running; cancel it first",
                     job);
    else
        archive_delete_work(self, job, then(visit, on_work_deleted));
}

void errand_delete(Scheduler *self, Visit *visit)
{
    archive_read_job(self, visit->record.id.text, then(visit, on_record_to_delete));
}

// Listing

typedef struct {
    JobRecord record;
    WireAbout about;
    WireSummary summary;
} Line;

static WireSummary *summarise(const Scheduler *self, Line *line)
{
    JobRecord *record = &line->record;
    line->about = job_record_about(record);
    line->summary = (WireSummary)WIRE(summary, .job = record->id.text, .about = &line->about,
                                      .state = record->state, .tasks_done = record->task_end);
    if (record->state != JOB_RUNNING)
        return &line->summary;
    const Job *job = job_find(self, record->id.text);
    const char *owner = warden_find_owner(self, record->id.text, &line->summary.tasks_done);
    if (job && job_is_running(job)) {
        owner = self->name.text;
        line->summary.tasks_done = (uint64_t)job_progress(job);
    }
    line->summary.owner = (char *)owner;
    return &line->summary;
}

static void on_page(Scheduler *self, void *asker, const StoreReply *reply)
{
    Visit *visit = asker;
    if (!visit_check_store(self, visit, reply))
        return;
    size_t end = archive_page_end(reply);
    Line *lines = memory_new(end, sizeof *lines);
    WireAnswer answer = WIRE(answer, .outcome = OUTCOME(DONE), .has_more = reply->has_more,
                             .jobs = memory_new(end, sizeof(WireSummary *)));
    for (size_t index = 0; index < end;) {
        Line *line = &lines[answer.n_jobs];
        if (archive_take_job(reply, &index, &line->record) == RECORD_READ)
            answer.jobs[answer.n_jobs++] = summarise(self, line);
    }
    visit_answer(self, visit, &answer);
    free(answer.jobs);
    free(lines);
}

void errand_list(Scheduler *self, Visit *visit)
{
    archive_list_jobs(self, visit->record.id.text, then(visit, on_page));
}
