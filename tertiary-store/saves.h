// The named values of `save` and `load`. A job commits all its saves as one record,
//
//     values/USER/ORDER-ID
//
// and for each name the last record in order of key wins. Small values share a blob, so that a
// record can hold far more of them than it could reach.
#pragma once

#include "common/arena.h"
#include "tertiary-store/client.h"

// A value is `length` bytes of a blob, from `offset`.
typedef struct {
    Bytes name;
    Hash blob;
    uint64_t offset;
    uint64_t length;
    const char *key; // Of its record.
} SavedValue;

// A user's values at one moment. Zeroed, it is empty and ready.
typedef struct {
    SavedValue *values; // In order of name, once settled.
    size_t count;
    size_t capacity;
    uint64_t next_order; // Above that of every record seen.
    const char **keys;   // Of every record seen.
    size_t key_count;
    size_t key_capacity;
    const char *unreadable_key; // Of a record that is damaged or of a newer format.
    Arena arena;
} Saves;

// Lists the client's user's values. `self` must be released even after a failure.
bool saves_read(Saves *self, StoreClient *client, Error *error);
void saves_release(Saves *self);

// For a node, which lists values/USER/ itself: add each record, then settle.
RecordVisitor saves_add_record;
bool saves_settle(Saves *self, Error *error);

const SavedValue *saves_find(const Saves *self, Bytes name);

// Appends the value.
bool saves_fetch(StoreClient *client, const SavedValue *value, Buffer *contents, Error *error);

typedef struct {
    Bytes name;
    Bytes value;
} NewValue;

// Commits the values together; of two with one name, the later wins. `id` is the job's, and a
// commit whose id the store already shows is skipped. About 50,000 short names fit in one commit.
// Records that no longer win any name are then deleted, so a job must pin the blobs it may load.
bool saves_commit(StoreClient *client, const char *id, const NewValue *values, size_t count,
                  Error *error);

// For a node, which puts the blobs and the record itself.
typedef struct {
    Buffer record_value;
    Bytes *blobs; // The record must reach these, in this order. They borrow from the values.
    size_t blob_count;
    Buffer shared_blob;
} PackedSaves;

// `self` must be released even after a failure.
bool packed_saves_make(PackedSaves *self, const NewValue *values, size_t count, Error *error);
void packed_saves_release(PackedSaves *self);

void saves_append_key(Buffer *key, const char *user, uint64_t order, const char *id);
bool saves_have_commit(const Saves *self, const char *id);

// Once a new record has been added and settled: leaves in `keys` only those of the records that no
// longer win any name, and gives their number.
size_t saves_keep_superseded_keys(Saves *self);
