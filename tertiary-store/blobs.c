#include "tertiary-store/blobs.h"

#include <stdalign.h>
#include <stdlib.h>

#include "common/memory.h"
#include "tertiary-store/asking.h"
#include "tertiary-store/chunking.h"
#include "tertiary-store/reads.h"
#include "tertiary-store/writes.h"

enum { CHUNKS_AT_ONCE = 8 };

typedef struct {
    Hasher hasher; // Of the whole, as far as the transfer has got.
    void *block;
    Store *store;
    Buffer contents;
    Hash hash;
    Hash *chunks;
    size_t chunk_count;
    size_t next_chunk;
    StoreCallback *done;
    void *context;

    // For a put: the chunks on offer, and how their writes are going.
    size_t offered_count;
    size_t open_writes;
    StoreStatus status;
    Buffer reason;

    // For a get: a chunk vouches for itself, so one member's copy will do while it answers.
    bool needs_majority;
    size_t admitted_bytes; // Its size is not known when it is asked for, so it is counted here.
} Transfer;

static Transfer *transfer_new(Store *store, StoreCallback *done, void *context)
{
    // The hasher is aligned more strictly than malloc promises.
    char *block = memory_new(1, sizeof(Transfer) + alignof(Transfer));
    size_t padding = alignof(Transfer) - (uintptr_t)block % alignof(Transfer);
    Transfer *self = (Transfer *)(block + padding);
    *self = (Transfer){.block = block, .store = store, .done = done, .context = context};
    hasher_start(&self->hasher);
    return self;
}

static void finish(Transfer *self, const StoreReply *reply)
{
    self->store->admission->blob_bytes -= self->admitted_bytes;
    self->done(self->context, reply);
    buffer_release(&self->contents);
    buffer_release(&self->reason);
    free(self->chunks);
    free(self->block);
}

static void end_with(Transfer *self, StoreStatus status, const char *reason)
{
    finish(self, &(StoreReply){.status = status, .reason = reason, .hash = self->hash});
}

// Putting

static Bytes chunk_at(const Transfer *self, size_t index)
{
    Bytes whole = buffer_bytes(&self->contents);
    size_t left = whole.length - index * CHUNK_BYTES;
    return (Bytes){whole.data + index * CHUNK_BYTES, left < CHUNK_BYTES ? left : CHUNK_BYTES};
}

void blob_write_entry(Store *store, Hash hash, Bytes value, Bytes reach, StoreCallback *done,
                      void *context)
{
    Arena arena = {0};
    HashText name = hash_text(hash);
    Entry entry = entry_make(&arena, SPACE_BLOBS, bytes_of_string(name.text), value, reach);
    write_entry(store, &entry, done, context);
    arena_release(&arena);
}

static void whole_written(void *context, const StoreReply *reply)
{
    end_with(context, reply->status, reply->reason);
}

static void offer_chunks(Transfer *self);

static void chunk_written(void *context, const StoreReply *reply)
{
    Transfer *self = context;
    if (reply->status != STORE_OK) {
        self->status = reply->status;
        buffer_truncate(&self->reason, 0);
        buffer_append_string(&self->reason, reply->reason);
    }
    if (--self->open_writes > 0)
        return;
    self->next_chunk += self->offered_count;
    if (self->status != STORE_OK) {
        end_with(self, self->status, buffer_string(&self->reason));
    } else if (self->next_chunk < self->chunk_count) {
        offer_chunks(self);
    } else {
        self->hash = hasher_finish(&self->hasher);
        Bytes reach = {(const char *)self->chunks, self->chunk_count * HASH_BYTES};
        if (self->chunk_count > 1)
            blob_write_entry(self->store, self->hash, (Bytes){0}, reach, whole_written, self);
        else
            whole_written(self, reply);
    }
}

static void offered(void *context, const Outcome *outcome)
{
    Transfer *self = context;
    self->open_writes = 1; // The offer itself.
    for (size_t i = 0; outcome->status == STORE_OK && i < self->offered_count; i++) {
        if (outcome_has_fate(outcome, i, FATE_LACKING)) {
            size_t index = self->next_chunk + i;
            self->open_writes++;
            blob_write_entry(self->store, self->chunks[index], chunk_at(self, index), (Bytes){0},
                             chunk_written, self);
        }
    }
    core_answer(chunk_written, self, outcome->status, outcome->reason);
}

// Hashing goes a few chunks at a time too, so that a large blob never holds up the driver.
static void offer_chunks(Transfer *self)
{
    size_t left = self->chunk_count - self->next_chunk;
    self->offered_count = left < CHUNKS_AT_ONCE ? left : CHUNKS_AT_ONCE;
    Buffer stems[CHUNKS_AT_ONCE] = {0};
    ProtobufCBinaryData keys[CHUNKS_AT_ONCE];
    for (size_t i = 0; i < self->offered_count; i++) {
        size_t index = self->next_chunk + i;
        hasher_add(&self->hasher, chunk_at(self, index));
        self->chunks[index] = hash_of(chunk_at(self, index));
        stem_append_blob(&stems[i], self->chunks[index]);
        keys[i] = binary_of_bytes(buffer_bytes(&stems[i]));
    }
    call_majority(self->store, &REQUEST(OFFER, .n_keys = self->offered_count, .keys = keys),
                  offered, self);
    for (size_t i = 0; i < self->offered_count; i++)
        buffer_release(&stems[i]);
}

void blob_put(Store *store, Bytes contents, StoreCallback *done, void *context)
{
    Transfer *self = transfer_new(store, done, context);
    buffer_append(&self->contents, contents.data, contents.length);
    self->chunk_count = contents.length ? (contents.length - 1) / CHUNK_BYTES + 1 : 1;
    self->chunks = memory_new(self->chunk_count, sizeof(Hash));
    offer_chunks(self);
}

// Getting

void blob_read_entry(Store *store, Hash hash, StoreCallback *done, void *context)
{
    HashText name = hash_text(hash);
    read_path(store, SPACE_BLOBS, bytes_of_string(name.text), done, context);
}

bool blob_entry_is_chunk(const Entry *entry, Hash hash)
{
    return !entry->is_damaged && entry->key.data[0] == SPACE_BLOBS && entry->reach.len == 0 &&
           hash_equal(key_blob(entry_key(entry)), hash);
}

static void fail_as_damaged(Transfer *self, const char *how)
{
    buffer_format(&self->reason, "blob %s is damaged: %s", hash_text(self->hash).text, how);
    end_with(self, STORE_DAMAGED, self->reason.data);
}

static void get_chunk(Transfer *self);

static bool matches_its_name(Transfer *self)
{
    return hash_equal(hasher_finish(&self->hasher), self->hash) ||
           (self->chunk_count > 1 &&
            hash_equal(chunks_name(self->chunks, self->chunk_count), self->hash));
}

static void take_chunk(Transfer *self, Bytes chunk)
{
    Admission *open = self->store->admission;
    if (open->blob_bytes + chunk.length > STORE_BLOB_LIMIT_BYTES) {
        end_with(self, STORE_BUSY, BUSY_REASON);
        return;
    }
    self->admitted_bytes += chunk.length;
    open->blob_bytes += chunk.length;
    hasher_add(&self->hasher, chunk);
    buffer_append(&self->contents, chunk.data, chunk.length);
    if (++self->next_chunk < self->chunk_count)
        get_chunk(self);
    else if (!matches_its_name(self))
        fail_as_damaged(self, "it does not match its hash");
    else
        finish(self, &(StoreReply){.hash = self->hash, .blob = buffer_bytes(&self->contents)});
}

static void chunk_read(void *context, const StoreReply *reply)
{
    if (reply->status == STORE_OK && reply->records[0].blob_count == 0)
        take_chunk(context, reply->records[0].value);
    else if (reply->status == STORE_OK || reply->status == STORE_MISSING)
        fail_as_damaged(context, "a chunk of it is missing");
    else
        end_with(context, reply->status, reply->reason);
}

static void chunk_fetched(void *context, const Outcome *outcome)
{
    Transfer *self = context;
    if (outcome->status == STORE_CLOSED) {
        end_with(self, outcome->status, outcome->reason);
        return;
    }
    const Reply *reply = outcome->count ? outcome->answers[0].reply : NULL;
    const Entry *entry = reply && reply->n_entries ? reply->entries[0] : NULL;
    if (entry && blob_entry_is_chunk(entry, self->chunks[self->next_chunk])) {
        take_chunk(self, bytes_of_binary(entry->value));
    } else {
        self->needs_majority = true;
        get_chunk(self);
    }
}

static void get_chunk(Transfer *self)
{
    if (self->needs_majority) {
        blob_read_entry(self->store, self->chunks[self->next_chunk], chunk_read, self);
        return;
    }
    Buffer stem = {0};
    stem_append_blob(&stem, self->chunks[self->next_chunk]);
    ProtobufCBinaryData key = binary_of_bytes(buffer_bytes(&stem));
    Audience audience = audience_of_one(calls_nearest(self->store), PATIENCE_MS);
    call_nodes(self->store, &audience, &REQUEST(FETCH, .n_keys = 1, .keys = &key), chunk_fetched,
               self);
    buffer_release(&stem);
}

static void whole_read(void *context, const StoreReply *reply)
{
    Transfer *self = context;
    if (reply->status != STORE_OK) {
        end_with(self, reply->status, reply->reason);
    } else if (reply->records[0].blob_count == 0) {
        take_chunk(self, reply->records[0].value);
    } else {
        self->chunk_count = reply->records[0].blob_count;
        self->chunks = memory_copy(reply->records[0].blobs, self->chunk_count * HASH_BYTES);
        get_chunk(self);
    }
}

void blob_get(Store *store, Hash hash, StoreCallback *done, void *context)
{
    Transfer *self = transfer_new(store, done, context);
    self->hash = hash;
    blob_read_entry(store, hash, whole_read, self);
}
