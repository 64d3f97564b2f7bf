#include "scheduler/archive.h"

#include <assert.h>
#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>

#include "common/memory.h"
#include "tertiary-store/rights.h"

enum { FORMAT = 1, JOB_PAGE_KEYS = 1000, NUMBER_DIGITS = 16 };

#define JOBS "jobs/"
#define FAILED_MARK "-failed"

// Outlives its asker if need be, since the store answers every call.
struct StoreCall {
    Scheduler *scheduler;
    Then then;
};

static StoreCall *open_call(Scheduler *self, Then then)
{
    assert(!then.waiting->open);
    StoreCall *call = memory_new(1, sizeof *call);
    *call = (StoreCall){self, then};
    then.waiting->open = call;
    return call;
}

static void answered(void *context, const StoreReply *reply)
{
    StoreCall call = *(StoreCall *)context;
    free(context);
    if (!call.then.waiting)
        return;
    call.then.waiting->open = NULL;
    if (reply->status == STORE_CLOSED)
        return;
    call.scheduler->is_stirred = true;
    call.then.handler(call.scheduler, call.then.asker, reply);
}

void archive_forget(Waiting *waiting)
{
    if (waiting->open)
        waiting->open->then.waiting = NULL;
    waiting->open = NULL;
}

typedef struct {
    char text[256];
} StoreKey;

__attribute__((format(printf, 1, 2))) static StoreKey key_of(const char *format, ...)
{
    StoreKey key;
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(key.text, sizeof key.text, format, arguments);
    va_end(arguments);
    return key;
}

typedef void StoreWriter(Store *, const StoreRecord *, StoreCallback *, void *);

static void write_record(Scheduler *self, StoreWriter *writer, StoreKey key,
                         const ProtobufCMessage *message, Bytes blobs, Then then)
{
    Buffer value = {0};
    packing_append(&value, message);
    StoreRecord record = {key.text, buffer_bytes(&value), (const Hash *)blobs.data,
                          blobs.length / sizeof(Hash)};
    writer(self->store, &record, answered, open_call(self, then));
    buffer_release(&value);
}

JobRecord job_record_of(const char *job, const WireAbout *about)
{
    JobRecord record = {
        .id = job_id_of(job),
        .submitter = name_of(about->submitter),
        .task_count = about->task_count,
        .priority = about->priority,
        .may_end_early = about->may_end_early,
        .may_save = about->may_save,
        .submitted_ms = about->submitted_ms,
        .task_end = about->task_count,
    };
    snprintf(record.title, sizeof record.title, "%s", about->title);
    return record;
}

WireAbout job_record_about(const JobRecord *record)
{
    return (WireAbout)WIRE(about, .format = FORMAT, .submitter = (char *)record->submitter.text,
                           .title = (char *)record->title, .task_count = record->task_count,
                           .priority = record->priority, .may_end_early = record->may_end_early,
                           .may_save = record->may_save, .submitted_ms = record->submitted_ms);
}

void job_record_end(JobRecord *record, JobState state, uint64_t task_end, uint64_t ended_ms)
{
    // The states are numbered in the order in which they prevail.
    bool prevails = record->state == JOB_RUNNING || state < record->state;
    if (state == record->state)
        prevails = state == JOB_FAILED ? task_end < record->task_end : task_end > record->task_end;
    if (!prevails || state == JOB_RUNNING)
        return;
    record->state = state;
    record->task_end = MIN(task_end, record->task_count);
    record->ended_ms = ended_ms;
}

static JobId job_of_key(const char *key)
{
    JobId id = job_id_of(key + strlen(JOBS));
    id.text[strcspn(id.text, "/")] = '\0';
    return id;
}

static bool read_about(Arena *arena, const StoreRecord *stored, JobRecord *record)
{
    const WireAbout *about =
        wire_read_as(&flex__scheduler__about__descriptor, arena, stored->value);
    if (!wire_about_is_valid(about) || about->format != FORMAT || stored->blob_count < 1)
        return false;
    *record = job_record_of(record->id.text, about);
    record->description = stored->blobs[0];
    return job_id_is_valid(record->id.text);
}

static bool read_ending(Arena *arena, const StoreRecord *stored, JobRecord *record)
{
    const WireEnding *ending =
        wire_read_as(&flex__scheduler__ending__descriptor, arena, stored->value);
    if (!ending || ending->format != FORMAT || ending->state > JOB_CANCELLED)
        return false;
    job_record_end(record, (JobState)ending->state, ending->task_end, ending->ended_ms);
    return true;
}

RecordReading archive_take_job(const StoreReply *reply, size_t *index, JobRecord *record)
{
    if (*index >= reply->count)
        return RECORD_MISSING;
    *record = (JobRecord){.id = job_of_key(reply->records[*index].key)};
    RecordReading reading = RECORD_MISSING;
    Arena arena = {0};
    for (; *index < reply->count; ++*index) {
        const StoreRecord *stored = &reply->records[*index];
        if (!text_equal(job_of_key(stored->key).text, record->id.text))
            break;
        const char *leaf = strrchr(stored->key, '/') + 1;
        if (reading == RECORD_MISSING && text_equal(leaf, "about"))
            reading = read_about(&arena, stored, record) ? RECORD_READ : RECORD_UNREADABLE;
        else if (reading == RECORD_READ && text_equal(leaf, "ending"))
            reading = read_ending(&arena, stored, record) ? RECORD_READ : RECORD_UNREADABLE;
    }
    arena_release(&arena);
    return reading;
}

size_t archive_page_end(const StoreReply *reply)
{
    if (!reply->has_more || reply->count == 0)
        return reply->count;
    JobId last = job_of_key(reply->records[reply->count - 1].key);
    size_t end = reply->count;
    while (end > 0 && text_equal(job_of_key(reply->records[end - 1].key).text, last.text))
        end--;
    return end > 0 ? end : reply->count;
}

void archive_claim_job(Scheduler *self, const JobRecord *record, Bytes blobs, Then then)
{
    Buffer reached = {0};
    buffer_append(&reached, &record->description, sizeof(Hash));
    buffer_append(&reached, blobs.data, blobs.length);
    WireAbout about = job_record_about(record);
    write_record(self, store_claim, key_of(JOBS "%s/about", record->id.text), &about.base,
                 buffer_bytes(&reached), then);
    buffer_release(&reached);
}

void archive_read_job(Scheduler *self, const char *job, Then then)
{
    StoreKey prefix = key_of(JOBS "%s/", job);
    store_list(self->store, &(StoreListing){.prefix = prefix.text}, answered,
               open_call(self, then));
}

void archive_list_jobs(Scheduler *self, const char *after, Then then)
{
    StoreKey last = key_of(JOBS "%s/~", after);
    StoreListing listing = {
        .prefix = JOBS, .after = *after ? last.text : NULL, .limit = JOB_PAGE_KEYS};
    store_list(self->store, &listing, answered, open_call(self, then));
}

void archive_probe_job(Scheduler *self, const char *job, Then then)
{
    StoreKey key = key_of(JOBS "%s/about", job);
    store_get(self->store, key.text, answered, open_call(self, then));
}

void archive_end_job(Scheduler *self, const JobRecord *record, Then then)
{
    WireEnding ending = WIRE(ending, .format = FORMAT, .state = record->state,
                             .task_end = record->task_end, .ended_ms = record->ended_ms);
    write_record(self, store_put, key_of(JOBS "%s/ending", record->id.text), &ending.base,
                 (Bytes){0}, then);
}

void archive_delete_work(Scheduler *self, const char *job, Then then)
{
    StoreKey path = key_of("work/%s", job);
    store_delete(self->store, path.text, answered, open_call(self, then));
}

void archive_delete_job(Scheduler *self, const char *job, Then then)
{
    StoreKey path = key_of(JOBS "%s", job);
    store_delete(self->store, path.text, answered, open_call(self, then));
}

// Segments sort by where they end, so the first after a cursor is the one that holds it, unless two
// owners have cut the same results differently.
#define CURSOR_FORMAT "%016" PRIx64 ".%016" PRIx64

void archive_put_results(Scheduler *self, const char *job, const Batch *batch, Then then)
{
    Span span = batch->span;
    StoreKey key = key_of("work/%s/results/" CURSOR_FORMAT "-" CURSOR_FORMAT "%s", job,
                          span.end.task, span.end.sequence, span.start.task, span.start.sequence,
                          batch->ends_in_failure ? FAILED_MARK : "");
    WireSegment segment =
        WIRE(segment, .format = FORMAT, .n_runs = batch->count, .runs = batch->runs);
    write_record(self, store_put, key, &segment.base, (Bytes){0}, then);
}

void archive_list_results(Scheduler *self, const char *job, Cursor cursor, const char *after,
                          bool keys_only, Then then)
{
    StoreKey prefix = key_of("work/%s/results/", job);
    StoreKey passed = key_of("%s" CURSOR_FORMAT "~", prefix.text, cursor.task, cursor.sequence);
    StoreListing listing = {
        .prefix = prefix.text, .after = *after ? after : passed.text, .keys_only = keys_only};
    store_list(self->store, &listing, answered, open_call(self, then));
}

// Reads the number that follows a separator in a key, and moves on to the next separator.
static bool take_number(const char **separator, uint64_t *number)
{
    if (!**separator || strspn(*separator + 1, "0123456789abcdef") != NUMBER_DIGITS)
        return false;
    *number = strtoull(*separator + 1, NULL, 16);
    *separator += 1 + NUMBER_DIGITS;
    return true;
}

bool archive_read_span(const char *key, Span *span, bool *ends_in_failure)
{
    uint64_t *numbers[] = {&span->end.task, &span->end.sequence, &span->start.task,
                           &span->start.sequence};
    const char *separator = strrchr(key, '/');
    for (size_t i = 0; i < COUNT_OF(numbers); i++)
        if (!take_number(&separator, numbers[i]))
            return false;
    *ends_in_failure = text_equal(separator, FAILED_MARK);
    return cursor_before(span->start, span->end) && (!*ends_in_failure || span->end.task > 0);
}

bool archive_read_results(const StoreReply *reply, Batch *batch)
{
    for (size_t i = 0; i < reply->count; i++) {
        Span span;
        bool failed;
        if (!archive_read_span(reply->records[i].key, &span, &failed))
            return false;
        if (cursor_before(batch->span.end, span.start))
            continue;
        const WireSegment *segment = wire_read_as(&flex__scheduler__segment__descriptor,
                                                  &batch->arena, reply->records[i].value);
        if (!segment || segment->format != FORMAT ||
            !wire_runs_are_valid(segment->runs, segment->n_runs))
            return false;
        for (size_t j = 0; j < segment->n_runs; j++) {
            const WireRun *run = segment->runs[j];
            if (!batch_add(batch, run->node, wire_run_start(run), bytes_of_binary(run->pieces)))
                break;
        }
    }
    return true;
}

static StoreKey pin_key(const char *job, const char *name)
{
    HashText hash = hash_text(hash_of(bytes_of_string(name)));
    return key_of("work/%s/inputs/%s", job, hash.text);
}

void archive_get_pin(Scheduler *self, const char *job, const char *name, Then then)
{
    StoreKey key = pin_key(job, name);
    store_get(self->store, key.text, answered, open_call(self, then));
}

void archive_claim_pin(Scheduler *self, const char *job, const char *name, bool refused,
                       Hash contents, Then then)
{
    WirePin pin = WIRE(pin, .format = FORMAT, .name = (char *)name, .refused = refused);
    write_record(self, store_claim, pin_key(job, name), &pin.base, hash_bytes(&contents), then);
}

bool archive_read_pin(const StoreReply *reply, bool *refused, Hash *contents)
{
    if (reply->count == 0 || reply->records[0].blob_count != 1)
        return false;
    Arena arena = {0};
    const WirePin *pin =
        wire_read_as(&flex__scheduler__pin__descriptor, &arena, reply->records[0].value);
    bool is_readable = pin && pin->format == FORMAT;
    *refused = pin && pin->refused;
    *contents = reply->records[0].blobs[0];
    arena_release(&arena);
    return is_readable;
}

#define CHECKPOINTS "/checkpoints"

static StoreKey checkpoints_path(CheckpointPlace place)
{
    bool is_lent = job_id_is_brood(place.job);
    return key_of("work/%s" CHECKPOINTS "/%s%s%016" PRIx64, place.root, is_lent ? place.job : "",
                  is_lent ? "/" : "", place.task);
}

void archive_put_checkpoint(Scheduler *self, CheckpointPlace place, uint64_t sequence,
                            uint64_t age_ms, Hash image, Then then)
{
    StoreKey path = checkpoints_path(place);
    WireCheckpoint checkpoint = WIRE(checkpoint, .format = FORMAT);
    write_record(self, store_put,
                 key_of("%s/%016" PRIx64 "-%016" PRIx64, path.text, sequence, age_ms),
                 &checkpoint.base, hash_bytes(&image), then);
}

void archive_list_checkpoints(Scheduler *self, CheckpointPlace place, Then then)
{
    StoreKey path = checkpoints_path(place), prefix = key_of("%s/", path.text);
    store_list(self->store, &(StoreListing){.prefix = prefix.text}, answered,
               open_call(self, then));
}

bool archive_read_checkpoint(const StoreRecord *record, uint64_t *sequence, uint64_t *age_ms)
{
    Arena arena = {0};
    const WireCheckpoint *checkpoint =
        wire_read_as(&flex__scheduler__checkpoint__descriptor, &arena, record->value);
    bool is_readable = checkpoint && checkpoint->format == FORMAT && record->blob_count == 1;
    arena_release(&arena);
    const char *separator = strrchr(record->key, '/');
    return is_readable && take_number(&separator, sequence) && take_number(&separator, age_ms);
}

void archive_list_checkpointed_tasks(Scheduler *self, const char *job, Then then)
{
    StoreKey prefix = key_of("work/%s" CHECKPOINTS "/", job);
    store_list(self->store, &(StoreListing){.prefix = prefix.text, .keys_only = true}, answered,
               open_call(self, then));
}

bool archive_read_checkpointed_task(const char *key, uint64_t *task)
{
    const char *separator = strchr(key + strlen("work/"), '/') + strlen(CHECKPOINTS);
    return take_number(&separator, task) && *task < TASK_COUNT_LIMIT;
}

void archive_discard_checkpoints(Scheduler *self, CheckpointPlace place)
{
    StoreKey path =
        place.task == NO_TASK ? key_of("work/%s" CHECKPOINTS, place.root) : checkpoints_path(place);
    archive_discard(self, path.text);
}

void archive_discard(Scheduler *self, const char *key)
{
    store_delete(self->store, key, NULL, NULL);
}

void archive_list_saves(Scheduler *self, const char *user, const char *after, Then then)
{
    StoreKey prefix = key_of(VALUES_AREA "/%s/", user);
    store_list(self->store, &(StoreListing){.prefix = prefix.text, .after = after}, answered,
               open_call(self, then));
}

void archive_put_saves(Scheduler *self, const StoreRecord *record, Then then)
{
    store_put(self->store, record, answered, open_call(self, then));
}

void archive_put_blob(Scheduler *self, Bytes contents, Then then)
{
    store_put_blob(self->store, contents, answered, open_call(self, then));
}

void archive_get_blob(Scheduler *self, Hash hash, Then then)
{
    store_get_blob(self->store, hash, answered, open_call(self, then));
}
