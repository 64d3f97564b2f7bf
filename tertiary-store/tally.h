// Counts of what a store holds, for reports.
#pragma once

#include "tertiary-store/entry.h"

typedef struct {
    uint64_t record_count;
    uint64_t deletion_count;
    uint64_t record_bytes;
    uint64_t blob_count;
    uint64_t blob_bytes;
} Tally;

// Each chunk of a long blob counts as a blob.
void tally_entry(Tally *self, const Entry *entry);

void tally_blob(Tally *self, uint64_t bytes);

// "12 records (3.4 KiB), 1 deletion and 2 blobs (1.0 MiB)"
void tally_describe(const Tally *self, Buffer *out);
void tally_describe_blobs(const Tally *self, Buffer *out);
