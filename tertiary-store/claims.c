// A round with ballot B:
//
//   1. Write a promise of B.
//   2. Read the highest proposal. If there is one, its value replaces ours.
//   3. Write a proposal of that value under B.
//   4. Read the highest promise. If it is still B, the value is chosen.
//
// Any higher promise is then acknowledged after step 4 began, so its owner's step 2 sees our
// proposal, or a later one of the same value.
#include "tertiary-store/claims.h"

#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>

#include "common/memory.h"
#include "tertiary-store/reads.h"
#include "tertiary-store/writes.h"

enum { ROUND_DIGITS = 8, BALLOT_DIGITS = ROUND_DIGITS + 16, ATTEMPT_LIMIT = 12, BACK_OFF_MS = 25 };

typedef enum { PROMISES = 'p', PROPOSALS = 'v' } Pile;

typedef struct {
    Store *store;
    char *key;
    Buffer value;
    Buffer reach;
    bool stores_record;
    unsigned attempts;
    uint32_t round;
    char ballot[BALLOT_DIGITS + 1]; // Counts down, so that the highest sorts first.
    StoreCallback *done;
    void *context;
} Claim;

static void take_value(Claim *self, const StoreRecord *record)
{
    buffer_truncate(&self->value, 0);
    buffer_append(&self->value, record->value.data, record->value.length);
    buffer_truncate(&self->reach, 0);
    buffer_append(&self->reach, record->blobs, record_reach(record).length);
}

static void finish(void *context, const StoreReply *reply)
{
    Claim *self = context;
    StoreRecord record = {self->key, buffer_bytes(&self->value), (const Hash *)self->reach.data,
                          self->reach.length / HASH_BYTES};
    if (reply->status == STORE_OK)
        self->done(self->context, &(StoreReply){.records = &record, .count = 1});
    else
        core_answer(self->done, self->context, reply->status, reply->reason);
    buffer_release(&self->value);
    buffer_release(&self->reach);
    free(self->key);
    free(self);
}

// Gives false, having ended the claim, if the step failed.
static bool went_well(Claim *self, const StoreReply *reply)
{
    if (reply->status == STORE_OK)
        return true;
    finish(self, reply);
    return false;
}

// Ballots lie below the key, so that deleting it removes them too. No caller's key has a \x01.
static void append_pile(const Claim *self, Pile pile, Buffer *path)
{
    buffer_format(path, "%s/\x01%c", self->key, pile);
}

static void write_value(Claim *self, Space space, Bytes path, StoreCallback *next)
{
    Arena arena = {0};
    Entry entry =
        entry_make(&arena, space, path, buffer_bytes(&self->value), buffer_bytes(&self->reach));
    write_entry(self->store, &entry, next, self);
    arena_release(&arena);
}

static void read_highest(Claim *self, Pile pile, StoreCallback *next)
{
    Buffer prefix = {0};
    append_pile(self, pile, &prefix);
    Listing listing = {.space = SPACE_BALLOTS,
                       .prefix = buffer_bytes(&prefix),
                       .guard = bytes_of_string(self->key),
                       .limit = 1};
    read_listing(self->store, &listing, next, self);
    buffer_release(&prefix);
}

static void start_round(Claim *self);

static void backed_off(void *context, const Outcome *outcome)
{
    if (went_well(context, &(StoreReply){.status = outcome->status, .reason = outcome->reason}))
        start_round(context);
}

// Gives true, having arranged to try again, if the pile's highest ballot beats ours.
static bool is_outbid(Claim *self, const StoreReply *reply)
{
    size_t pile_length = strlen(self->key) + strlen("/\x01p");
    const char *rival = reply->count > 0 ? reply->records[0].key + pile_length : self->ballot;
    if (strcmp(rival, self->ballot) >= 0)
        return false;
    char digits[ROUND_DIGITS + 1];
    snprintf(digits, sizeof digits, "%.*s", ROUND_DIGITS, rival);
    self->round = ~(uint32_t)strtoul(digits, NULL, 16);
    if (++self->attempts == ATTEMPT_LIMIT) {
        core_answer(finish, self, STORE_UNAVAILABLE, "too many others are claiming the same key");
    } else {
        uint64_t longest_ms = (uint64_t)BACK_OFF_MS * self->attempts * self->attempts;
        call_later(self->store, 1 + core_random(self->store) % longest_ms, backed_off, self);
    }
    return true;
}

static void promises_read(void *context, const StoreReply *reply)
{
    Claim *self = context;
    if (!went_well(self, reply) || is_outbid(self, reply))
        return;
    if (self->stores_record)
        write_value(self, SPACE_RECORDS, bytes_of_string(self->key), finish);
    else
        finish(self, reply);
}

static void proposed(void *context, const StoreReply *reply)
{
    if (went_well(context, reply))
        read_highest(context, PROMISES, promises_read);
}

static void proposals_read(void *context, const StoreReply *reply)
{
    Claim *self = context;
    if (!went_well(self, reply) || is_outbid(self, reply))
        return;
    if (reply->count > 0)
        take_value(self, &reply->records[0]);
    Buffer path = {0};
    append_pile(self, PROPOSALS, &path);
    buffer_append_string(&path, self->ballot);
    write_value(self, SPACE_BALLOTS, buffer_bytes(&path), proposed);
    buffer_release(&path);
}

static void promised(void *context, const StoreReply *reply)
{
    if (went_well(context, reply))
        read_highest(context, PROPOSALS, proposals_read);
}

static void promise(Claim *self)
{
    snprintf(self->ballot, sizeof self->ballot, "%08" PRIx32 "%016" PRIx64, ~++self->round,
             core_random(self->store));
    Buffer path = {0};
    append_pile(self, PROMISES, &path);
    buffer_append_string(&path, self->ballot);
    Arena arena = {0};
    Entry entry = entry_make(&arena, SPACE_BALLOTS, buffer_bytes(&path), (Bytes){0}, (Bytes){0});
    write_entry(self->store, &entry, promised, self);
    arena_release(&arena);
    buffer_release(&path);
}

static void record_read(void *context, const StoreReply *reply)
{
    Claim *self = context;
    if (reply->status == STORE_MISSING) {
        promise(self);
        return;
    }
    if (reply->status == STORE_OK)
        take_value(self, &reply->records[0]);
    finish(self, reply);
}

// A key that is settled needs no round, which also thins out a crowd of rivals.
static void start_round(Claim *self)
{
    if (self->stores_record)
        read_path(self->store, SPACE_RECORDS, bytes_of_string(self->key), record_read, self);
    else
        promise(self);
}

static void start(Claim claim, const StoreRecord *proposal)
{
    Claim *self = memory_copy(&claim, sizeof claim);
    self->key = memory_copy_string(proposal->key);
    take_value(self, proposal);
    start_round(self);
}

void claim_decide(Store *store, const StoreRecord *proposal, StoreCallback *done, void *context)
{
    start((Claim){.store = store, .done = done, .context = context}, proposal);
}

void claim_record(Store *store, const StoreRecord *proposal, StoreCallback *done, void *context)
{
    start((Claim){.store = store, .stores_record = true, .done = done, .context = context},
          proposal);
}
