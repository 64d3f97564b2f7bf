// BLAKE2b hashes of 256 bits, which name blobs, programs and inputs. `b2sum -l 256` gives the same.
#pragma once

#include <sodium/crypto_generichash.h>

#include "common/buffer.h"

enum { HASH_BYTES = 32 };

typedef struct {
    unsigned char bytes[HASH_BYTES];
} Hash;

Hash hash_of(Bytes bytes);

// Hashes what arrives in parts; the result is that of the parts joined.
typedef struct {
    crypto_generichash_state state;
} Hasher;

void hasher_start(Hasher *self);
void hasher_add(Hasher *self, Bytes bytes);
Hash hasher_finish(Hasher *self);

static inline bool hash_equal(Hash left, Hash right)
{
    return memcmp(left.bytes, right.bytes, HASH_BYTES) == 0;
}

static inline Bytes hash_bytes(const Hash *self)
{
    return (Bytes){(const char *)self->bytes, HASH_BYTES};
}

// False unless there are exactly HASH_BYTES.
bool hash_from_bytes(Bytes bytes, Hash *hash);

// Lower-case hexadecimal.
typedef struct {
    char text[2 * HASH_BYTES + 1];
} HashText;

HashText hash_text(Hash hash);
bool hash_from_text(Bytes text, Hash *hash);
