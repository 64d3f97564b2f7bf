// The versions of one context. Each is a record, contexts/OWNER/NAME/NUMBER-TAG, that is written
// once and names its parent, so two savers can never overwrite each other.
#pragma once

#include "common/arena.h"
#include "node/context/name.h"
#include "tertiary-store/client.h"

enum { CONTEXT_PART_LIMIT = 16 };

typedef struct {
    const char *name;
    Hash blob;
    uint64_t size_bytes;
} StoredPart;

typedef struct {
    VersionId id;
    VersionId parent;
    const VersionId *passed_over; // Other heads, of which its maker was told.
    size_t passed_over_count;
    uint64_t saved_ms;
    Bytes user;
    Bytes note;
    const StoredPart *parts;
    size_t part_count;

    uint32_t format; // 0 if the record is damaged.
    bool is_head;    // No version follows it, or has passed it over.
} Version;

// Zeroed, it is empty and ready.
typedef struct {
    Version *versions; // By number, then time, then tag. The last is the one that an opening takes.
    size_t count;
    size_t capacity;
    Arena arena;
} History;

// The name must have its owner. `self` must be released even after a failure.
bool history_read(History *self, StoreClient *client, const ContextName *name, Error *error);
void history_release(History *self);

// For one who lists several contexts at once: add each record, then settle.
RecordVisitor history_add_record;
void history_settle(History *self);

size_t history_head_count(const History *self);

static inline const Version *history_latest(const History *self)
{
    return self->count ? &self->versions[self->count - 1] : NULL;
}

uint64_t version_size_bytes(const Version *self);

bool version_put(const Version *self, StoreClient *client, const ContextName *name, Error *error);

// Deletes the oldest `count` versions, oldest first.
bool history_delete(const History *self, StoreClient *client, const ContextName *name, size_t count,
                    Error *error);
