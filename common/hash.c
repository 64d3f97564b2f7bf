#include "common/hash.h"

#include <pthread.h>
#include <sodium.h>

// Starting libsodium picks the fastest code for this processor. Hashes are right without that, so
// a failure to start does not matter here.
static void start_sodium(void)
{
    int ignored = sodium_init();
    (void)ignored;
}

void hasher_start(Hasher *self)
{
    static pthread_once_t once = PTHREAD_ONCE_INIT;
    pthread_once(&once, start_sodium);
    crypto_generichash_init(&self->state, NULL, 0, HASH_BYTES);
}

void hasher_add(Hasher *self, Bytes bytes)
{
    if (bytes.length > 0)
        crypto_generichash_update(&self->state, (const unsigned char *)bytes.data, bytes.length);
}

Hash hasher_finish(Hasher *self)
{
    Hash hash;
    crypto_generichash_final(&self->state, hash.bytes, HASH_BYTES);
    return hash;
}

Hash hash_of(Bytes bytes)
{
    Hasher hasher;
    hasher_start(&hasher);
    hasher_add(&hasher, bytes);
    return hasher_finish(&hasher);
}

bool hash_from_bytes(Bytes bytes, Hash *hash)
{
    if (bytes.length != HASH_BYTES)
        return false;
    memcpy(hash->bytes, bytes.data, HASH_BYTES);
    return true;
}

HashText hash_text(Hash hash)
{
    HashText result;
    sodium_bin2hex(result.text, sizeof result.text, hash.bytes, HASH_BYTES);
    return result;
}

bool hash_from_text(Bytes text, Hash *hash)
{
    return text.length == sizeof(HashText) - 1 &&
           sodium_hex2bin(hash->bytes, HASH_BYTES, text.data, text.length, NULL, NULL, NULL) == 0;
}
