#include "scheduler/wire.h"

#include <assert.h>

#include "scheduler/client.h"
#include "scheduler/save_reader.h"

// Two bytes on the wire can ask for a whole struct, so length alone is no bound on memory.
enum { UNPACKED_BYTES_LIMIT = 16 * 1024 * 1024 };

JobId job_id_of(const char *text)
{
    JobId id = {0};
    memcpy(id.text, text, strnlen(text, JOB_ID_LIMIT));
    return id;
}

Name name_of(const char *text)
{
    Name name = {0};
    memcpy(name.text, text, strnlen(text, CLUSTER_NAME_LIMIT));
    return name;
}

#define LETTERS_AND_DIGITS "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789"

static bool is_made_of(const char *text, const char *characters, size_t length_limit)
{
    size_t length = strspn(text, characters);
    return text[length] == '\0' && length <= length_limit;
}

bool job_id_is_valid(const char *text)
{
    return *text && is_made_of(text, LETTERS_AND_DIGITS "-", JOB_ID_LIMIT);
}

static bool is_name_or_empty(const char *text)
{
    return is_made_of(text, LETTERS_AND_DIGITS "._-", CLUSTER_NAME_LIMIT);
}

void wire_write(Buffer *out, const char *job, const ProtobufCMessage *body)
{
    WireMessage message = WIRE(message, .job = (char *)job);
    const ProtobufCMessageDescriptor *type = message.base.descriptor;
    for (unsigned i = 0; i < type->n_fields; i++)
        if (type->fields[i].descriptor == body->descriptor)
            message.body_case = type->fields[i].id;
    assert(message.body_case != BODY(_NOT_SET));
    message.ping = (WirePing *)body; // All of the bodies share this pointer.
    buffer_truncate(out, 0);
    packing_append(out, &message.base);
    assert(out->length <= SCHEDULER_MESSAGE_BYTES_LIMIT);
}

void *wire_read_as(const ProtobufCMessageDescriptor *type, Arena *arena, Bytes bytes)
{
    return packing_unpack(type, bytes, arena, UNPACKED_BYTES_LIMIT);
}

bool wire_about_is_valid(const WireAbout *about)
{
    return about && about->task_count <= TASK_COUNT_LIMIT && is_name_or_empty(about->submitter) &&
           strlen(about->title) <= TITLE_BYTES_LIMIT;
}

bool wire_runs_are_valid(WireRun *const *runs, size_t count)
{
    Cursor end = {0};
    bool failed = false;
    for (size_t i = 0; i < count; i++) {
        const WireRun *run = runs[i];
        if (!run || run->pieces.len > RUN_BYTES_LIMIT || !is_name_or_empty(run->node))
            return false;
        if (i > 0 && (failed || !cursor_equal(end, wire_run_start(run))))
            return false;
        if (!pieces_measure(bytes_of_binary(run->pieces), wire_run_start(run), &end, &failed))
            return false;
    }
    return true;
}

static bool notice_is_valid(const WireNotice *notice, const char *job)
{
    if (job_id_is_brood(job) ? !job_id_is_valid(notice->root) : *notice->root)
        return false;
    size_t path_limit = (size_t)PATH_NODE_LIMIT * (CLUSTER_NAME_LIMIT + 1);
    return *notice->owner && is_name_or_empty(notice->owner) && notice->posting > 0 &&
           is_made_of(notice->path, LETTERS_AND_DIGITS "._- ", path_limit);
}

static bool grant_is_valid(const WireGrant *grant)
{
    for (size_t i = 0; i < grant->n_leases; i++) {
        const WireLease *lease = grant->leases[i];
        if (lease->task >= lease->task_end || lease->task_end > TASK_COUNT_LIMIT)
            return false;
    }
    return grant->n_leases <= GRANT_LEASE_LIMIT;
}

static bool report_is_valid(const WireReport *report)
{
    return wire_runs_are_valid(&report->run, 1) && report->progress >= 0 && report->progress <= 1 &&
           report->task_end <= TASK_COUNT_LIMIT;
}

static bool part_is_valid(const WirePart *part)
{
    return strlen(part->name) <= INPUT_NAME_BYTES_LIMIT && part->total <= PARCEL_BYTES_LIMIT &&
           part->offset <= part->total && part->contents.len <= part->total - part->offset &&
           (part->contents.len > 0 || part->total == 0);
}

static bool request_is_valid(const WireRequest *request, const char *job)
{
    if (request->errand == ERRAND(LIST))
        return !*request->after || job_id_is_valid(request->after);
    if (request->errand == ERRAND(SUBMIT) && !wire_about_is_valid(request->about))
        return false;
    if (request->blobs.len % HASH_BYTES != 0 || request->blobs.len / HASH_BYTES > JOB_BLOB_LIMIT)
        return false;
    return request->errand >= ERRAND(SUBMIT) && request->errand <= ERRAND(DELETE) && *job &&
           !job_id_is_brood(job) && request->task <= TASK_COUNT_LIMIT &&
           request->sequence < UINT64_MAX;
}

static bool answer_is_valid(const WireAnswer *answer)
{
    for (size_t i = 0; i < answer->n_jobs; i++) {
        const WireSummary *job = answer->jobs[i];
        if (!job_id_is_valid(job->job) || !wire_about_is_valid(job->about) ||
            job->state > JOB_CANCELLED || !is_name_or_empty(job->owner))
            return false;
    }
    return (unsigned)answer->outcome <= OUTCOME(SENT) && answer->state <= JOB_CANCELLED &&
           answer->progress >= 0 && answer->progress <= 2 * (double)TASK_COUNT_LIMIT &&
           wire_runs_are_valid(answer->runs, answer->n_runs);
}

static bool body_is_valid(const WireMessage *message)
{
    bool has_job = *message->job;
    switch (message->body_case) {
    case BODY(PING):
        return true;
    case BODY(IDLE_NAME):
        return is_name_or_empty(message->idle_name->node);
    case BODY(NOTICE):
        return has_job && notice_is_valid(message->notice, message->job);
    case BODY(GRANT):
        return has_job && grant_is_valid(message->grant);
    case BODY(REPORT):
        return has_job && report_is_valid(message->report);
    case BODY(RECEIPT):
        return has_job && (unsigned)message->receipt->verdict <= VERDICT(DROP);
    case BODY(POST):
        return message->post->fragment.len <= FRAGMENT_BYTES_LIMIT;
    case BODY(CUSTODY):
        return has_job && (unsigned)message->custody->stage <= CUSTODY(ENDED) &&
               message->custody->tasks_done <= 2 * TASK_COUNT_LIMIT;
    case BODY(PULL):
        return has_job && strlen(message->pull->name) <= INPUT_NAME_BYTES_LIMIT;
    case BODY(PART):
        return has_job && part_is_valid(message->part);
    case BODY(CLAIM):
    case BODY(YIELD):
    case BODY(REMINDER):
        return has_job;
    case BODY(REQUEST):
        return request_is_valid(message->request, message->job);
    case BODY(ANSWER):
        return answer_is_valid(message->answer);
    default:
        return false;
    }
}

const WireMessage *wire_read(Arena *arena, Bytes bytes)
{
    if (bytes.length > SCHEDULER_MESSAGE_BYTES_LIMIT)
        return NULL;
    const WireMessage *message = wire_read_as(&flex__scheduler__message__descriptor, arena, bytes);
    if (!message || (*message->job && !job_id_is_valid(message->job)))
        return NULL;
    return body_is_valid(message) ? message : NULL;
}
