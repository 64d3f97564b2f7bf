#include "scheduler/desk.h"

#include <stdlib.h>

#include "common/memory.h"

enum {
    VISIT_LIMIT = 1024,
    VISIT_MS = 5000,
    DESCRIPTION_BYTES_LIMIT = 4 * PARCEL_BYTES_LIMIT, // Of all visits together.
};

static Visit *find(const Scheduler *self, ClientId client)
{
    EACH (Visit, visit, &self->visits)
        if (visit->client == client)
            return visit;
    return NULL;
}

void visit_destroy(Scheduler *self, Visit *visit)
{
    list_remove(&self->visits, visit);
    archive_forget(&visit->waiting);
    parcel_release(&visit->description);
    buffer_release(&visit->blobs);
    free(visit);
}

WireAnswer visit_standing(const Visit *visit)
{
    const JobRecord *record = &visit->record;
    return (WireAnswer)WIRE(answer, .outcome = OUTCOME(DONE), .state = record->state,
                            .task_end = record->task_end, .may_end_early = record->may_end_early,
                            .progress =
                                record->state == JOB_RUNNING ? 0 : (double)record->task_end);
}

void visit_answer(Scheduler *self, Visit *visit, WireAnswer *answer)
{
    answer->serial = visit->serial;
    visit->has_sent_pieces |= answer->n_runs > 0;
    visit->is_answered |= answer->outcome != OUTCOME(WORKING);
    send_to_client(self, visit->client, visit->record.id.text, &answer->base);
}

void visit_refuse(Scheduler *self, Visit *visit, Outcome outcome, const char *format, ...)
{
    Buffer reason = {0};
    va_list arguments;
    va_start(arguments, format);
    buffer_format_list(&reason, format, arguments);
    va_end(arguments);
    visit_answer(self, visit, &(WireAnswer)WIRE(answer, .outcome = outcome, .reason = reason.data));
    buffer_release(&reason);
}

bool visit_check_store(Scheduler *self, Visit *visit, const StoreReply *reply)
{
    if (reply->status == STORE_DELETED)
        visit_refuse(self, visit, OUTCOME(REFUSED), "job %s has been deleted",
                     visit->record.id.text);
    else if (reply->status != STORE_OK)
        visit_refuse(self, visit, OUTCOME(UNAVAILABLE), "%s", reply->reason);
    return reply->status == STORE_OK;
}

bool visit_check_submitter(Scheduler *self, Visit *visit, const JobRecord *record)
{
    if (text_equal(record->submitter.text, visit->user.text))
        return true;
    visit_refuse(self, visit, OUTCOME(REFUSED), "job %s belongs to %s, and this key is %s's",
                 record->id.text, record->submitter.text, visit->user.text);
    return false;
}

bool visit_read_record(Scheduler *self, Visit *visit, const StoreReply *reply)
{
    if (!visit_check_store(self, visit, reply))
        return false;
    JobRecord record;
    const char *job = visit->record.id.text;
    RecordReading reading = archive_take_job(reply, &(size_t){0}, &record);
    if (reading == RECORD_MISSING)
        visit_refuse(self, visit, OUTCOME(REFUSED), "there is no job %s", job);
    if (reading == RECORD_UNREADABLE)
        visit_refuse(self, visit, OUTCOME(REFUSED),
                     "the record of job %s is damaged, or from a later version of flexm", job);
    if (reading != RECORD_READ || !visit_check_submitter(self, visit, &record))
        return false;
    visit->record = record;
    return true;
}

bool visit_check_room(Scheduler *self, Visit *visit, uint64_t description_bytes)
{
    EACH (Visit, other, &self->visits)
        description_bytes += other == visit ? 0 : other->description.total;
    if (description_bytes <= DESCRIPTION_BYTES_LIMIT)
        return true;
    visit_refuse(self, visit, OUTCOME(UNAVAILABLE), "node %s has too many large jobs in transit",
                 self->name.text);
    return false;
}

static void begin(Scheduler *self, Visit *visit)
{
    static void (*const ERRANDS[])(Scheduler *, Visit *) = {
        [ERRAND(SUBMIT)] = errand_submit, [ERRAND(ATTACH)] = errand_attach,
        [ERRAND(FETCH)] = errand_fetch,   [ERRAND(CANCEL)] = errand_end,
        [ERRAND(FINISH)] = errand_end,    [ERRAND(DELETE)] = errand_delete,
        [ERRAND(LIST)] = errand_list,
    };
    bool needs_store = visit->errand != ERRAND(SUBMIT) &&
                       (!job_find(self, visit->record.id.text) || visit->errand == ERRAND(ATTACH) ||
                        visit->errand >= ERRAND(DELETE));
    if (self->visits.count > VISIT_LIMIT)
        visit_refuse(self, visit, OUTCOME(UNAVAILABLE), "node %s has too many clients",
                     self->name.text);
    else if (needs_store && !self->store)
        visit_refuse(self, visit, OUTCOME(REFUSED), "a local run keeps no jobs");
    else
        ERRANDS[visit->errand](self, visit);
}

static Visit *visit_new(Scheduler *self, ClientId client, const char *user, const char *job,
                        const WireRequest *request)
{
    Visit *visit = memory_new(1, sizeof *visit);
    *visit = (Visit){
        .client = client,
        .user = name_of(user),
        .serial = request->serial,
        .errand = request->errand,
        .record.id = job_id_of(request->errand == ERRAND(LIST) ? request->after : job),
        .cursor = {request->task, request->sequence},
        .began_ms = now_ms(self),
    };
    if (request->errand == ERRAND(SUBMIT)) {
        visit->record = job_record_of(job, request->about);
        visit->record.submitter = visit->user;
        visit->record.submitted_ms = calendar_ms(self);
        buffer_append(&visit->blobs, request->blobs.data, request->blobs.len);
    }
    list_add(&self->visits, visit);
    return visit;
}

// An answered visit stays for a while, for its client to pull the description from.
static bool is_serving_description(const Visit *visit)
{
    return visit->errand == ERRAND(ATTACH) && visit->description.is_whole;
}

void desk_on_request(Scheduler *self, ClientId client, const char *user, const char *job,
                     const WireRequest *request)
{
    Visit *visit = find(self, client);
    if (visit && request->serial < visit->serial)
        return;
    bool is_repeat = visit && request->serial == visit->serial;
    if (!is_repeat) {
        if (visit)
            visit_destroy(self, visit);
        visit = visit_new(self, client, user, job, request);
        begin(self, visit);
    }
    visit->heard_ms = now_ms(self);
    if (is_repeat && is_serving_description(visit)) {
        WireAnswer answer = visit_standing(visit);
        visit_answer(self, visit, &answer);
    } else if (is_repeat && visit->has_sent_pieces) {
        // They may be on a slow link, which a second copy would only choke.
        visit_answer(self, visit, &(WireAnswer)WIRE(answer, .outcome = OUTCOME(SENT)));
    } else if (!visit->is_answered && (is_repeat || visit->errand != ERRAND(FETCH))) {
        visit_answer(self, visit, &(WireAnswer)WIRE(answer, .outcome = OUTCOME(WORKING)));
    }
}

static Visit *find_for_job(const Scheduler *self, ClientId client, const char *job)
{
    Visit *visit = find(self, client);
    if (!visit || !text_equal(visit->record.id.text, job))
        return NULL;
    visit->heard_ms = now_ms(self);
    return visit;
}

void desk_on_pull(Scheduler *self, ClientId client, const char *job, const WirePull *pull)
{
    const Visit *visit = find_for_job(self, client, job);
    WirePart part;
    if (visit && is_serving_description(visit) && !pull->is_input &&
        parcel_part(&visit->description, pull, &part))
        send_to_client(self, client, job, &part.base);
}

void desk_on_part(Scheduler *self, ClientId client, const char *job, const char *user,
                  const WirePart *part)
{
    if (part->is_input) {
        Job *owned = job_find(self, job);
        if (owned && text_equal(owned->record.submitter.text, user))
            pins_on_part(owned, part);
        return;
    }
    Visit *visit = find_for_job(self, client, job);
    if (visit && visit->errand == ERRAND(SUBMIT) && visit_check_room(self, visit, part->total))
        parcel_take(&visit->description, part);
}

void desk_advance(Scheduler *self)
{
    EACH (Visit, visit, &self->visits) {
        if (!visit->is_answered && !visit->waiting.open) {
            if (visit->errand == ERRAND(FETCH))
                errand_fetch(self, visit);
            else if (visit->errand == ERRAND(SUBMIT))
                errand_submit(self, visit);
        }
        if ((visit->is_answered && !is_serving_description(visit) && !visit->has_sent_pieces) ||
            ms_since(self, visit->heard_ms) >= VISIT_MS)
            visit_destroy(self, visit);
    }
}
