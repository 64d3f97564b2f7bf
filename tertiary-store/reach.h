// Which blobs a store has, and which of them its records reach.
#pragma once

#include "tertiary-store/entry.h"

enum { REACH_LIMIT_BYTES = 1024 * 1024 * 1024 }; // Enough for some ten million chunks.

typedef struct {
    Hash *items;
    size_t count;
    size_t capacity;
} Hashes;

typedef struct {
    Hash hash;
    uint32_t size;
    uint32_t first_chunk; // In `chunks`.
    uint32_t chunk_count;
    uint16_t holders; // A bit for each member that has a sound copy.
    bool is_reached;
} BlobNote;

// A zeroed one is empty and ready.
typedef struct {
    Hashes roots;
    size_t distinct_root_count; // When they were last sorted.
    Hashes chunks;
    BlobNote *blobs;
    size_t blob_count;
    size_t blob_capacity;
    Hashes missing; // Reached, but held by nobody.
} Reach;

void reach_note_record(Reach *self, const Entry *entry);

// Blobs must come in order of key.
void reach_note_blob(Reach *self, const Entry *entry, unsigned holders);

size_t reach_bytes(const Reach *self);

// Marks the blobs that are reached, and fills `missing`.
void reach_trace(Reach *self);

void reach_release(Reach *self);
