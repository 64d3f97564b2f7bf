#include "tertiary-store/reach.h"

#include <stdlib.h>

#include "common/memory.h"

enum { FEW_ROOTS = 4096 };

static void add_hash(Hashes *hashes, Hash hash)
{
    hashes->items =
        memory_reserve(hashes->items, &hashes->capacity, hashes->count + 1, sizeof(Hash));
    hashes->items[hashes->count++] = hash;
}

// Also serves for a BlobNote, which starts with its hash.
static int compare_hashes(const void *left, const void *right)
{
    return memcmp(left, right, HASH_BYTES);
}

static void make_distinct(Hashes *hashes)
{
    if (hashes->count == 0)
        return;
    qsort(hashes->items, hashes->count, sizeof(Hash), compare_hashes);
    size_t kept = 1;
    for (size_t i = 1; i < hashes->count; i++)
        if (!hash_equal(hashes->items[i], hashes->items[kept - 1]))
            hashes->items[kept++] = hashes->items[i];
    hashes->count = kept;
}

void reach_note_record(Reach *self, const Entry *entry)
{
    for (size_t i = 0; i < entry_reach_count(entry); i++)
        add_hash(&self->roots, entry_reached(entry, i));
    if (self->roots.count > 2 * self->distinct_root_count + FEW_ROOTS) {
        make_distinct(&self->roots);
        self->distinct_root_count = self->roots.count;
    }
}

void reach_note_blob(Reach *self, const Entry *entry, unsigned holders)
{
    Hash hash = key_blob(entry_key(entry));
    if (self->blob_count == 0 || !hash_equal(self->blobs[self->blob_count - 1].hash, hash)) {
        self->blobs = memory_reserve(self->blobs, &self->blob_capacity, self->blob_count + 1,
                                     sizeof(BlobNote));
        self->blobs[self->blob_count++] =
            (BlobNote){.hash = hash, .first_chunk = (uint32_t)self->chunks.count};
    }
    BlobNote *blob = &self->blobs[self->blob_count - 1];
    blob->size += (uint32_t)entry->size;
    blob->holders |= (uint16_t)holders;
    for (size_t i = 0; i < entry_reach_count(entry); i++, blob->chunk_count++)
        add_hash(&self->chunks, entry_reached(entry, i));
}

size_t reach_bytes(const Reach *self)
{
    return (self->roots.count + self->chunks.count) * sizeof(Hash) +
           self->blob_count * sizeof(BlobNote);
}

static BlobNote *find(const Reach *self, Hash hash)
{
    return self->blob_count == 0
               ? NULL
               : bsearch(&hash, self->blobs, self->blob_count, sizeof(BlobNote), compare_hashes);
}

static BlobNote *mark(Reach *self, Hash hash)
{
    BlobNote *blob = find(self, hash);
    if (blob)
        blob->is_reached = true;
    else
        add_hash(&self->missing, hash);
    return blob;
}

void reach_trace(Reach *self)
{
    make_distinct(&self->roots);
    for (size_t i = 0; i < self->roots.count; i++) {
        const BlobNote *blob = mark(self, self->roots.items[i]);
        for (size_t j = 0; blob && j < blob->chunk_count; j++)
            mark(self, self->chunks.items[blob->first_chunk + j]);
    }
    make_distinct(&self->missing);
}

void reach_release(Reach *self)
{
    free(self->roots.items);
    free(self->chunks.items);
    free(self->blobs);
    free(self->missing.items);
}
