// A job's records in the tertiary store. proto/scheduler.proto gives their keys and formats.
#pragma once

#include "scheduler/client.h"
#include "scheduler/harvest.h"
#include "scheduler/state.h"
#include "tertiary-store/store.h"

// Whoever waits for the store embeds one of these, and makes one call at a time through it.
typedef struct StoreCall StoreCall;
typedef void StoreHandler(Scheduler *self, void *asker, const StoreReply *reply);

typedef struct {
    StoreCall *open; // NULL unless an answer is awaited.
} Waiting;

typedef struct {
    Waiting *waiting;
    StoreHandler *handler;
    void *asker;
} Then;

// The handler will not be called. Do this before freeing an asker.
void archive_forget(Waiting *waiting);

typedef struct {
    JobId id;
    Name submitter;
    char title[TITLE_BYTES_LIMIT + 1];
    uint64_t task_count;
    int32_t priority;
    bool may_end_early;
    bool may_save;
    uint64_t submitted_ms;
    Hash description;

    JobState state;
    uint64_t task_end; // The tasks that it had finished when it ended; until then, all.
    uint64_t ended_ms;
} JobRecord;

JobRecord job_record_of(const char *job, const WireAbout *about);
WireAbout job_record_about(const JobRecord *record);

// Applies an ending, unless the record has one that prevails.
void job_record_end(JobRecord *record, JobState state, uint64_t task_end, uint64_t ended_ms);

typedef enum { RECORD_READ, RECORD_MISSING, RECORD_UNREADABLE } RecordReading;

// Reads the job whose records start at `*index` in the reply, and moves `*index` past them.
RecordReading archive_take_job(const StoreReply *reply, size_t *index, JobRecord *record);

// Where a page of jobs stops, leaving out a last one that may go on in the next page.
size_t archive_page_end(const StoreReply *reply);

// The replies to these three go to archive_take_job. A claim gives the record that won.
void archive_claim_job(Scheduler *self, const JobRecord *record, Bytes blobs, Then then);
void archive_read_job(Scheduler *self, const char *job, Then then);
void archive_list_jobs(Scheduler *self, const char *after, Then then);

// Answers STORE_DELETED for a job that once was.
void archive_probe_job(Scheduler *self, const char *job, Then then);

void archive_end_job(Scheduler *self, const JobRecord *record, Then then);

// Its results and inputs go first, so that nothing is left unlisted if this is cut short.
void archive_delete_work(Scheduler *self, const char *job, Then then);
void archive_delete_job(Scheduler *self, const char *job, Then then);

void archive_put_results(Scheduler *self, const char *job, const Batch *batch, Then then);

// Lists segments of results: those after the key `after` or, if it is empty, after `cursor`.
void archive_list_results(Scheduler *self, const char *job, Cursor cursor, const char *after,
                          bool keys_only, Then then);

// A segment's key says what it covers.
bool archive_read_span(const char *key, Span *span, bool *ends_in_failure);

// Adds to the batch whatever in a listing of segments carries it on. False if one is unreadable.
bool archive_read_results(const StoreReply *reply, Batch *batch);

// The replies to these two go to archive_read_pin.
void archive_get_pin(Scheduler *self, const char *job, const char *name, Then then);
void archive_claim_pin(Scheduler *self, const char *job, const char *name, bool refused,
                       Hash contents, Then then);
bool archive_read_pin(const StoreReply *reply, bool *refused, Hash *contents);

// A task of the client's job `root`, or of a brood that descends from it.
typedef struct {
    const char *root;
    const char *job;
    uint64_t task;
} CheckpointPlace;

void archive_put_checkpoint(Scheduler *self, CheckpointPlace place, uint64_t sequence,
                            uint64_t age_ms, Hash image, Then then);

// The reply lists them from the earliest, each for archive_read_checkpoint.
void archive_list_checkpoints(Scheduler *self, CheckpointPlace place, Then then);
bool archive_read_checkpoint(const StoreRecord *record, uint64_t *sequence, uint64_t *age_ms);

// The reply's keys go to archive_read_checkpointed_task, which passes over those of broods.
void archive_list_checkpointed_tasks(Scheduler *self, const char *job, Then then);
bool archive_read_checkpointed_task(const char *key, uint64_t *task);

// These two wait for no answer, since what they miss goes when the job is deleted. NO_TASK stands
// for all tasks, lent ones too.
void archive_discard_checkpoints(Scheduler *self, CheckpointPlace place);
void archive_discard(Scheduler *self, const char *key);

// A user's saved values; see tertiary-store/saves.h. `after` may be NULL.
void archive_list_saves(Scheduler *self, const char *user, const char *after, Then then);
void archive_put_saves(Scheduler *self, const StoreRecord *record, Then then);

void archive_put_blob(Scheduler *self, Bytes contents, Then then);
void archive_get_blob(Scheduler *self, Hash hash, Then then);
