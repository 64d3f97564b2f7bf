// The commands of `flexm store`, over any means of reaching a node's store_serve. Each appends a
// report for a person, which may say something even when it fails.
#pragma once

#include <stdint.h>

#include "common/buffer.h"
#include "common/error.h"

typedef struct {
    // Sends the request and waits for the reply.
    bool (*call)(void *context, Bytes request, Buffer *reply, Error *error);

    // Shows how the work is going, then waits for `pause_ms`. Gives false to give up.
    bool (*wait)(void *context, const char *progress, int pause_ms, Error *error);

    void *context;
    uint64_t task_id; // Random.
} UpkeepClient;

bool upkeep_verify(const UpkeepClient *self, Buffer *report, Error *error);
bool upkeep_collect(const UpkeepClient *self, uint64_t grace_ms, Buffer *report, Error *error);
bool upkeep_add(const UpkeepClient *self, const char *node, Buffer *report, Error *error);
bool upkeep_remove(const UpkeepClient *self, const char *node, Buffer *report, Error *error);

// `node` is NULL to read from a majority; otherwise this takes whatever that one node has.
bool upkeep_backup(const UpkeepClient *self, const char *path, const char *node, Buffer *report,
                   Error *error);

// Adds to what the store holds. Nothing is sent unless the whole file is sound.
bool upkeep_restore(const UpkeepClient *self, const char *path, Buffer *report, Error *error);
