#include "node/context/history.h"

#include <inttypes.h>
#include <stdlib.h>

#include "common/memory.h"
#include "common/version.h"
#include "proto/context.pb-c.h"
#include "proto/packing.h"
#include "tertiary-store/rights.h"

typedef Flex__Context__Part PartMessage;
typedef Flex__Context__Version VersionMessage;
typedef Flex__Context__VersionId IdMessage;

enum { UNPACKED_LIMIT_BYTES = 8 * 1024 * 1024 };

static void append_prefix(Buffer *out, const ContextName *name)
{
    buffer_format(out, CONTEXTS_AREA "/%s/%s/", name->owner, name->name);
}

static void append_key(Buffer *out, const ContextName *name, VersionId id)
{
    append_prefix(out, name);
    buffer_append_string(out, version_text(id).text);
}

// Reading

static VersionId id_of(const IdMessage *message)
{
    return message ? (VersionId){message->number, message->tag} : (VersionId){0};
}

static void take_fields(Version *self, const VersionMessage *message, const Hash *blobs,
                        Arena *arena)
{
    VersionId *passed_over = arena_allocate(arena, message->n_passed_over * sizeof *passed_over);
    for (size_t i = 0; i < message->n_passed_over; i++)
        passed_over[self->passed_over_count++] = id_of(message->passed_over[i]);
    StoredPart *parts = arena_allocate(arena, message->n_parts * sizeof *parts);
    for (size_t i = 0; i < message->n_parts; i++)
        parts[self->part_count++] =
            (StoredPart){arena_copy(arena, bytes_of_binary(message->parts[i]->name)).data, blobs[i],
                         message->parts[i]->size};
    self->format = message->format;
    self->parent = id_of(message->parent);
    self->passed_over = passed_over;
    self->saved_ms = message->saved_ms;
    self->user = arena_copy(arena, bytes_of_binary(message->user));
    self->note = arena_copy(arena, bytes_of_binary(message->note));
    self->parts = parts;
}

void history_add_record(void *context, const StoreRecord *record)
{
    History *self = context;
    Version version = {.user = bytes_of_string(""), .note = bytes_of_string(""), .is_head = true};
    if (!version_from_text(strrchr(record->key, '/') + 1, &version.id, NULL))
        return;
    Arena scratch = {0};
    const VersionMessage *message = packing_unpack(&flex__context__version__descriptor,
                                                   record->value, &scratch, UNPACKED_LIMIT_BYTES);
    if (message && message->n_parts == record->blob_count && message->n_parts <= CONTEXT_PART_LIMIT)
        take_fields(&version, message, record->blobs, &self->arena);
    else if (message && message->format > CONTEXT_FORMAT)
        version.format = message->format;
    arena_release(&scratch);
    self->versions =
        memory_reserve(self->versions, &self->capacity, self->count + 1, sizeof version);
    self->versions[self->count++] = version;
}

static int compare_numbers(uint64_t left, uint64_t right)
{
    return (left > right) - (left < right);
}

static int compare_ids(const void *left, const void *right)
{
    VersionId first = ((const Version *)left)->id;
    VersionId second = ((const Version *)right)->id;
    return compare_numbers(first.number, second.number) ?: compare_numbers(first.tag, second.tag);
}

static int compare_precedence(const void *left, const void *right)
{
    const Version *first = left;
    const Version *second = right;
    return compare_numbers(first->id.number, second->id.number)
               ?: compare_numbers(first->saved_ms, second->saved_ms)
                  ?: compare_ids(left, right);
}

static void mark_followed(History *self, VersionId id)
{
    Version *found =
        bsearch(&(Version){.id = id}, self->versions, self->count, sizeof *found, compare_ids);
    if (found)
        found->is_head = false;
}

void history_settle(History *self)
{
    if (self->count == 0)
        return;
    qsort(self->versions, self->count, sizeof(Version), compare_ids);
    for (const Version *each = self->versions; each < self->versions + self->count; each++) {
        mark_followed(self, each->parent);
        for (size_t i = 0; i < each->passed_over_count; i++)
            mark_followed(self, each->passed_over[i]);
    }
    qsort(self->versions, self->count, sizeof(Version), compare_precedence);
}

bool history_read(History *self, StoreClient *client, const ContextName *name, Error *error)
{
    Buffer prefix = {0};
    append_prefix(&prefix, name);
    bool is_listed = store_client_list(client, prefix.data, history_add_record, self, error);
    buffer_release(&prefix);
    history_settle(self);
    return is_listed;
}

void history_release(History *self)
{
    free(self->versions);
    arena_release(&self->arena);
    *self = (History){0};
}

size_t history_head_count(const History *self)
{
    size_t count = 0;
    for (size_t i = 0; i < self->count; i++)
        count += self->versions[i].is_head;
    return count;
}

uint64_t version_size_bytes(const Version *self)
{
    uint64_t bytes = 0;
    for (size_t i = 0; i < self->part_count; i++)
        bytes += self->parts[i].size_bytes;
    return bytes;
}

// Writing

static IdMessage *id_message(VersionId id, Arena *arena)
{
    IdMessage *message = arena_allocate(arena, sizeof *message);
    flex__context__version_id__init(message);
    message->number = id.number;
    message->tag = id.tag;
    return message;
}

static void pack_version(const Version *self, Buffer *out)
{
    Arena arena = {0};
    VersionMessage message = FLEX__CONTEXT__VERSION__INIT;
    message.format = CONTEXT_FORMAT;
    message.parent = self->parent.number ? id_message(self->parent, &arena) : NULL;
    message.passed_over =
        (IdMessage **)arena_allocate(&arena, self->passed_over_count * sizeof(void *));
    for (size_t i = 0; i < self->passed_over_count; i++)
        message.passed_over[message.n_passed_over++] = id_message(self->passed_over[i], &arena);
    message.saved_ms = self->saved_ms;
    message.user = binary_of_bytes(self->user);
    message.note = binary_of_bytes(self->note);
    PartMessage parts[CONTEXT_PART_LIMIT];
    PartMessage *pointers[CONTEXT_PART_LIMIT];
    for (size_t i = 0; i < self->part_count; i++) {
        flex__context__part__init(pointers[i] = &parts[i]);
        parts[i].name = binary_of_string(self->parts[i].name);
        parts[i].size = self->parts[i].size_bytes;
    }
    message.parts = pointers;
    message.n_parts = self->part_count;
    packing_append(out, &message.base);
    arena_release(&arena);
}

bool version_put(const Version *self, StoreClient *client, const ContextName *name, Error *error)
{
    Hash blobs[CONTEXT_PART_LIMIT];
    for (size_t i = 0; i < self->part_count; i++)
        blobs[i] = self->parts[i].blob;
    Buffer key = {0};
    Buffer value = {0};
    append_key(&key, name, self->id);
    pack_version(self, &value);
    bool is_put = store_client_put(
        client, &(StoreRecord){key.data, buffer_bytes(&value), blobs, self->part_count}, error);
    buffer_release(&key);
    buffer_release(&value);
    return is_put;
}

bool history_delete(const History *self, StoreClient *client, const ContextName *name, size_t count,
                    Error *error)
{
    Arena arena = {0};
    Buffer key = {0};
    const char **keys = (const char **)arena_allocate(&arena, count * sizeof *keys);
    for (size_t i = 0; i < count; i++) {
        buffer_truncate(&key, 0);
        append_key(&key, name, self->versions[i].id);
        keys[i] = arena_copy(&arena, buffer_bytes(&key)).data;
    }
    bool is_deleted = store_client_delete(client, keys, count, error);
    buffer_release(&key);
    arena_release(&arena);
    return is_deleted;
}
