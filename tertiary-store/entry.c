#include "tertiary-store/entry.h"

#include <stdlib.h>

#include "common/memory.h"

enum { KEY_TAIL_BYTES = 1 + CHECKSUM_BYTES, ENTRY_FRAMING_BYTES = 24 };

bool path_is_valid(Bytes path)
{
    for (size_t i = 0; i < path.length; i++)
        if ((unsigned char)path.data[i] < ' ')
            return false;
    return path.length > 0 && path.length <= STORE_KEY_LIMIT_BYTES;
}

void stem_append(Buffer *out, Space space, Bytes path)
{
    buffer_append_byte(out, (char)space);
    buffer_append(out, path.data, path.length);
    buffer_append_byte(out, '\0');
}

void stem_append_blob(Buffer *out, Hash hash)
{
    HashText name = hash_text(hash);
    stem_append(out, SPACE_BLOBS, bytes_of_string(name.text));
}

bool stem_is_of_blob(Bytes stem)
{
    return stem.length == 1 + sizeof(HashText) && stem.data[0] == SPACE_BLOBS &&
           stem.data[stem.length - 1] == '\0' &&
           strspn(stem.data + 1, "0123456789abcdef") == sizeof(HashText) - 1;
}

void key_append_end(Buffer *out, Bytes prefix)
{
    // Every prefix starts with a space's letter, so there is always a byte that can be raised.
    while (prefix.length > 1 && prefix.data[prefix.length - 1] == '\xff')
        prefix.length--;
    buffer_append(out, prefix.data, prefix.length - 1);
    buffer_append_byte(out, (char)(prefix.data[prefix.length - 1] + 1));
}

bool key_is_valid(Bytes key)
{
    if (key.length < 2 + KEY_TAIL_BYTES || key.length > ENTRY_KEY_LIMIT_BYTES ||
        memchr(key.data, '\0', key.length) != key.data + key.length - KEY_TAIL_BYTES)
        return false;
    switch (key.data[0]) {
    case SPACE_BLOBS:
        return stem_is_of_blob(key_stem(key));
    case SPACE_DELETIONS:
    case SPACE_RECORDS:
        return path_is_valid(key_path(key));
    default:
        return key.data[0] == SPACE_BALLOTS;
    }
}

Bytes key_stem(Bytes key)
{
    return (Bytes){key.data, key.length - CHECKSUM_BYTES};
}

Bytes key_path(Bytes key)
{
    return (Bytes){key.data + 1, key.length - 1 - KEY_TAIL_BYTES};
}

Hash key_blob(Bytes key)
{
    Hash hash = {0};
    hash_from_text((Bytes){key.data + 1, sizeof(HashText) - 1}, &hash);
    return hash;
}

void key_describe(Buffer *out, Bytes key)
{
    buffer_append_string(out, key.data[0] == SPACE_BLOBS       ? "blob "
                              : key.data[0] == SPACE_BALLOTS   ? "ballot "
                              : key.data[0] == SPACE_DELETIONS ? "the deletion of "
                                                               : "record ");
    wire_quote(out, key_path(key));
}

static Hash checksum_of(Bytes stem, Bytes reach, Hash value_hash)
{
    Hasher hasher;
    hasher_start(&hasher);
    hasher_add(&hasher, stem);
    hasher_add(&hasher, reach);
    hasher_add(&hasher, hash_bytes(&value_hash));
    return hasher_finish(&hasher);
}

Entry entry_make(Arena *arena, Space space, Bytes path, Bytes value, Bytes reach)
{
    size_t length = 1 + path.length + KEY_TAIL_BYTES;
    char *key = arena_allocate(arena, length);
    key[0] = (char)space;
    memcpy(key + 1, path.data, path.length);
    Bytes stem = {key, length - CHECKSUM_BYTES};
    Hash checksum = checksum_of(stem, reach, hash_of(value));
    memcpy(key + stem.length, checksum.bytes, CHECKSUM_BYTES);

    Entry entry = FLEX__STORE__ENTRY__INIT;
    entry.key = binary_of_bytes((Bytes){key, length});
    entry.value = binary_of_bytes(value);
    entry.reach = binary_of_bytes(reach);
    return entry;
}

bool entry_is_well_formed(const Entry *self)
{
    return key_is_valid(entry_key(self)) && self->value.len <= STORE_VALUE_LIMIT_BYTES &&
           self->size <= STORE_VALUE_LIMIT_BYTES && self->reach.len % HASH_BYTES == 0 &&
           entry_reach_count(self) <= STORE_REACH_LIMIT;
}

static bool suits_its_space(const Entry *self, Hash value_hash)
{
    Bytes key = entry_key(self);
    if (key.data[0] == SPACE_DELETIONS)
        return self->value.len == 0 && self->reach.len == 0;
    if (key.data[0] != SPACE_BLOBS)
        return true;
    if (self->reach.len > 0)
        return self->value.len == 0;
    return self->value.len <= CHUNK_BYTES && hash_equal(value_hash, key_blob(key));
}

bool entry_is_sound(const Entry *self)
{
    if (self->is_damaged || !entry_is_well_formed(self))
        return false;
    Bytes stem = key_stem(entry_key(self));
    Hash value_hash = hash_of(bytes_of_binary(self->value));
    Hash checksum = checksum_of(stem, bytes_of_binary(self->reach), value_hash);
    return memcmp(stem.data + stem.length, checksum.bytes, CHECKSUM_BYTES) == 0 &&
           suits_its_space(self, value_hash);
}

size_t entry_bytes(const Entry *self)
{
    return self->key.len + self->value.len + self->reach.len + ENTRY_FRAMING_BYTES;
}

Hash entry_reached(const Entry *self, size_t index)
{
    Hash hash;
    memcpy(hash.bytes, self->reach.data + index * HASH_BYTES, HASH_BYTES);
    return hash;
}

bool entry_list_has_room(const EntryList *self, size_t bytes)
{
    return self->count == 0 || (self->count < PAGE_ENTRIES && self->bytes + bytes <= PAGE_BYTES);
}

static ProtobufCBinaryData copy_binary(Arena *arena, ProtobufCBinaryData binary)
{
    return binary.len ? binary_of_bytes(arena_copy(arena, bytes_of_binary(binary)))
                      : (ProtobufCBinaryData){0};
}

void entry_list_add(EntryList *self, const Entry *entry)
{
    Entry *copy = arena_allocate(&self->arena, sizeof *copy);
    flex__store__entry__init(copy);
    copy->key = copy_binary(&self->arena, entry->key);
    copy->value = copy_binary(&self->arena, entry->value);
    copy->reach = copy_binary(&self->arena, entry->reach);
    copy->size = entry->size;
    copy->is_damaged = entry->is_damaged;
    self->items = memory_reserve(self->items, &self->capacity, self->count + 1, sizeof(Entry *));
    self->items[self->count++] = copy;
    self->bytes += entry_bytes(entry);
}

void entry_list_release(EntryList *self)
{
    free(self->items);
    arena_release(&self->arena);
    *self = (EntryList){0};
}
