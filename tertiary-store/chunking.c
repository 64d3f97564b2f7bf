// A gear hash, as in FastCDC: each byte shifts the hash left and adds a random number, so its top
// bits depend on the last 64 bytes alone. A cut falls where enough of those are zero.
#include "tertiary-store/chunking.h"

#include <limits.h>
#include <sodium.h>
#include <stdlib.h>
#include <sys/param.h>

#include "common/memory.h"
#include "tertiary-store/entry.h"

enum { KIB = 1024, MIB = KIB * KIB };

typedef struct {
    size_t whole_limit_bytes;
    size_t least_bytes;
    unsigned zero_bits; // A chunk has about two to this power more bytes than the least.
    size_t most_bytes;
} Grain;

// Each save sends the list of all chunks and the few that changed. These sizes keep the two costs
// alike. They are few, because a whole that passes from one to the next is all sent again.
static const Grain GRAINS[] = {
    {(size_t)1 * MIB, (size_t)2 * KIB, 11, (size_t)16 * KIB},
    {(size_t)16 * MIB, (size_t)8 * KIB, 13, (size_t)64 * KIB},
    {(size_t)192 * MIB, (size_t)32 * KIB, 15, CHUNK_BYTES},
    {(size_t)640 * MIB, (size_t)160 * KIB, 15, CHUNK_BYTES},
    {STORE_BLOB_LIMIT_BYTES, CHUNK_BYTES, 1, CHUNK_BYTES},
};

typedef struct {
    uint64_t of_byte[UCHAR_MAX + 1];
} Gears;

static size_t first_cut(const Gears *gears, const Grain *grain, Bytes rest)
{
    size_t end = MIN(rest.length, grain->most_bytes);
    uint64_t mask = ~(UINT64_MAX >> grain->zero_bits);
    uint64_t hash = 0;
    for (size_t at = grain->least_bytes - sizeof hash * CHAR_BIT; at < end; at++) {
        hash = (hash << 1) + gears->of_byte[(unsigned char)rest.data[at]];
        if (!(hash & mask) && at >= grain->least_bytes)
            return at + 1;
    }
    return end;
}

// False if that makes too many chunks.
static bool cut_to_grain(Chunks *self, const Gears *gears, const Grain *grain, Bytes rest)
{
    self->count = 0;
    do {
        size_t length = first_cut(gears, grain, rest);
        self->parts[self->count++] = (Bytes){rest.data, length};
        rest = (Bytes){rest.data + length, rest.length - length};
    } while (rest.length > 0 && self->count < STORE_REACH_LIMIT);
    return rest.length == 0;
}

Chunks chunks_cut(Bytes whole)
{
    static const unsigned char SEED[randombytes_SEEDBYTES] = "FLEX chunks";
    Gears gears;
    randombytes_buf_deterministic(&gears, sizeof gears, SEED);
    Chunks self = {.parts = memory_new(STORE_REACH_LIMIT, sizeof(Bytes))};
    for (const Grain *grain = GRAINS; grain < GRAINS + COUNT_OF(GRAINS); grain++)
        if (whole.length <= grain->whole_limit_bytes && cut_to_grain(&self, &gears, grain, whole))
            break;
    self.hashes = memory_new(self.count, sizeof(Hash));
    for (size_t i = 0; i < self.count; i++)
        self.hashes[i] = hash_of(self.parts[i]);
    return self;
}

void chunks_release(Chunks *self)
{
    free(self->parts);
    free(self->hashes);
    *self = (Chunks){0};
}

// The key keeps it apart from the name of a blob whose contents happen to be such a list.
Hash chunks_name(const Hash *hashes, size_t count)
{
    static const unsigned char KEY[] = "FLEX list of chunks";
    if (count == 1)
        return hashes[0];
    Hash name;
    crypto_generichash(name.bytes, HASH_BYTES, (const unsigned char *)hashes, count * HASH_BYTES,
                       KEY, sizeof KEY - 1);
    return name;
}
