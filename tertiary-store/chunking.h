// Cuts bytes into chunks at places that the bytes themselves decide, so that an insertion changes
// only the chunks around it. Where the cuts fall is no part of the stored format.
#pragma once

#include "common/hash.h"

typedef struct {
    Bytes *parts; // They borrow from the whole.
    Hash *hashes;
    size_t count; // From 1 to STORE_REACH_LIMIT.
} Chunks;

// The whole must be within STORE_BLOB_LIMIT_BYTES.
Chunks chunks_cut(Bytes whole);
void chunks_release(Chunks *self);

// The name of the blob that consists of these chunks. It vouches for the list, and each chunk for
// itself, so a node can join a client's chunks without reading them or trusting the client.
Hash chunks_name(const Hash *hashes, size_t count);
