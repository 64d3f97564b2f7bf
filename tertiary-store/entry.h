// An entry is the one thing that replicas hold and exchange. Its key is
//
//     space, path, NUL, checksum
//
// and the checksum covers everything else in the entry. So equal keys mean equal entries, two
// values under one path are two entries, and replicas merge by plain union. The key up to and
// including the NUL is its stem.
#pragma once

#include "tertiary-store/store.h"
#include "tertiary-store/wire.h"

typedef enum {
    SPACE_BLOBS = 'b',     // The path is the hash. Holds a chunk, or reaches a blob's chunks.
    SPACE_BALLOTS = 'c',   // The working of claims.
    SPACE_DELETIONS = 'd', // The path and all below it are gone from records and ballots.
    SPACE_RECORDS = 'r',
} Space;

enum {
    CHECKSUM_BYTES = 16,
    CHUNK_BYTES = STORE_BLOB_LIMIT_BYTES / STORE_REACH_LIMIT,
    ENTRY_KEY_LIMIT_BYTES = STORE_KEY_LIMIT_BYTES + 64, // Leaves room for a ballot's number.
};

// Whether callers of the store may use it as a key.
bool path_is_valid(Bytes path);

void stem_append(Buffer *out, Space space, Bytes path);
void stem_append_blob(Buffer *out, Hash hash);
bool stem_is_of_blob(Bytes stem);

// Appends a bound that sorts after every key that starts with `prefix`, and before any other.
void key_append_end(Buffer *out, Bytes prefix);

bool key_is_valid(Bytes key);

// These take valid keys.
Bytes key_stem(Bytes key);
Bytes key_path(Bytes key);
Hash key_blob(Bytes key); // Also takes the stem of a blob.

// Names it for a person: "record jobs/17".
void key_describe(Buffer *out, Bytes key);

// The entry borrows `value` and `reach`; its key is in the arena.
Entry entry_make(Arena *arena, Space space, Bytes path, Bytes value, Bytes reach);

// Checks the key and the limits, which is all that can be done when the value is left out.
bool entry_is_well_formed(const Entry *self);

// Also checks the checksum, and that a chunk has its own hash for a name.
bool entry_is_sound(const Entry *self);

size_t entry_bytes(const Entry *self);

static inline Bytes entry_key(const Entry *self)
{
    return bytes_of_binary(self->key);
}

static inline size_t entry_reach_count(const Entry *self)
{
    return self->reach.len / HASH_BYTES;
}

Hash entry_reached(const Entry *self, size_t index);

// Entries on their way into one message. A zeroed list is empty and ready.
typedef struct {
    Entry **items;
    size_t count;
    size_t capacity;
    size_t bytes;
    Arena arena;
} EntryList;

bool entry_list_has_room(const EntryList *self, size_t bytes);
void entry_list_add(EntryList *self, const Entry *entry); // Copies it.
void entry_list_release(EntryList *self);
