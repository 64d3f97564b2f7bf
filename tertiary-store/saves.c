#include "tertiary-store/saves.h"

#include <inttypes.h>
#include <stdlib.h>
#include <sys/param.h>

#include "common/memory.h"
#include "common/version.h"
#include "proto/saves.pb-c.h"
#include "tertiary-store/rights.h"
#include "tertiary-store/wire.h"

typedef Flex__Saves__Commit Commit;
typedef Flex__Saves__Save Save;

enum {
    OWN_BLOB_BYTES = 64 * 1024, // A longer value gets a blob to itself, while the record has room.
    UNPACKED_LIMIT_BYTES = 64 * 1024 * 1024,
};

// Reading

static bool is_readable(const Commit *commit, const StoreRecord *record)
{
    for (size_t i = 0; commit && i < commit->n_saves; i++)
        if (commit->saves[i]->blob >= record->blob_count)
            return false;
    return commit && commit->format >= 1 && commit->format <= SAVES_FORMAT;
}

static const char *keep_key(Saves *self, const char *key)
{
    self->keys = (const char **)memory_reserve((void *)self->keys, &self->key_capacity,
                                               self->key_count + 1, sizeof key);
    return self->keys[self->key_count++] = arena_copy(&self->arena, bytes_of_string(key)).data;
}

void saves_add_record(void *context, const StoreRecord *record)
{
    Saves *self = context;
    const char *key = keep_key(self, record->key);
    self->next_order = MAX(self->next_order, strtoull(strrchr(key, '/') + 1, NULL, 10) + 1);
    Arena arena = {0};
    const Commit *commit = packing_unpack(&flex__saves__commit__descriptor, record->value, &arena,
                                          UNPACKED_LIMIT_BYTES);
    if (!is_readable(commit, record))
        self->unreadable_key = key;
    for (size_t i = 0; !self->unreadable_key && i < commit->n_saves; i++) {
        const Save *save = commit->saves[i];
        self->values =
            memory_reserve(self->values, &self->capacity, self->count + 1, sizeof(SavedValue));
        self->values[self->count++] =
            (SavedValue){arena_copy(&self->arena, bytes_of_binary(save->name)),
                         record->blobs[save->blob], save->offset, save->length, key};
    }
    arena_release(&arena);
}

static int compare_names(const void *left, const void *right)
{
    return key_compare(((const SavedValue *)left)->name, ((const SavedValue *)right)->name);
}

static int compare_names_then_keys(const void *left, const void *right)
{
    return compare_names(left, right)
               ?: strcmp(((const SavedValue *)left)->key, ((const SavedValue *)right)->key);
}

bool saves_settle(Saves *self, Error *error)
{
    if (self->unreadable_key)
        return error_set(error, STATUS_CLUSTER,
                         "the saved values in %s are damaged, or need a newer flexm",
                         self->unreadable_key);
    if (self->count > 0)
        qsort(self->values, self->count, sizeof(SavedValue), compare_names_then_keys);
    size_t kept = 0;
    for (size_t i = 0; i < self->count; i++)
        if (i + 1 == self->count || compare_names(&self->values[i], &self->values[i + 1]) != 0)
            self->values[kept++] = self->values[i];
    self->count = kept;
    return true;
}

bool saves_read(Saves *self, StoreClient *client, Error *error)
{
    const char *user = store_client_user(client, error);
    if (!user)
        return false;
    Buffer prefix = {0};
    buffer_format(&prefix, VALUES_AREA "/%s/", user);
    bool is_listed = store_client_list(client, prefix.data, saves_add_record, self, error);
    buffer_release(&prefix);
    return is_listed && saves_settle(self, error);
}

void saves_release(Saves *self)
{
    free(self->values);
    free((void *)self->keys);
    arena_release(&self->arena);
    *self = (Saves){0};
}

const SavedValue *saves_find(const Saves *self, Bytes name)
{
    return self->count == 0 ? NULL
                            : bsearch(&(SavedValue){.name = name}, self->values, self->count,
                                      sizeof(SavedValue), compare_names);
}

bool saves_fetch(StoreClient *client, const SavedValue *value, Buffer *contents, Error *error)
{
    Buffer blob = {0};
    bool is_read = store_client_get_blob(client, value->blob, &blob, error);
    if (is_read && (value->offset > blob.length || value->length > blob.length - value->offset))
        is_read = error_set(error, STATUS_CLUSTER, "the record %s is damaged", value->key);
    if (is_read)
        buffer_append(contents, buffer_string(&blob) + value->offset, value->length);
    buffer_release(&blob);
    return is_read;
}

// Packing

static int compare_names_then_places(const void *left, const void *right)
{
    const NewValue *first = *(const NewValue *const *)left;
    const NewValue *second = *(const NewValue *const *)right;
    return key_compare(first->name, second->name) ?: (first > second) - (first < second);
}

static Save *place_value(PackedSaves *self, const NewValue *value, Arena *arena)
{
    Save *save = arena_allocate(arena, sizeof *save);
    flex__saves__save__init(save);
    save->name = binary_of_bytes(value->name);
    save->length = value->value.length;
    if (value->value.length > OWN_BLOB_BYTES && self->blob_count < STORE_REACH_LIMIT) {
        save->blob = (uint32_t)self->blob_count;
        self->blobs[self->blob_count++] = value->value;
    } else {
        save->offset = self->shared_blob.length;
        buffer_append(&self->shared_blob, value->value.data, value->value.length);
    }
    return save;
}

bool packed_saves_make(PackedSaves *self, const NewValue *values, size_t count, Error *error)
{
    *self = (PackedSaves){.blobs = memory_new(STORE_REACH_LIMIT, sizeof(Bytes)), .blob_count = 1};
    Arena arena = {0};
    const NewValue **sorted = (const NewValue **)arena_allocate(&arena, count * sizeof(void *));
    for (size_t i = 0; i < count; i++)
        sorted[i] = &values[i];
    qsort((void *)sorted, count, sizeof(void *), compare_names_then_places);
    Commit commit = FLEX__SAVES__COMMIT__INIT;
    commit.format = SAVES_FORMAT;
    commit.saves = (Save **)arena_allocate(&arena, count * sizeof(void *));
    for (size_t i = 0; i < count; i++)
        if (i + 1 == count || !bytes_equal(sorted[i]->name, sorted[i + 1]->name))
            commit.saves[commit.n_saves++] = place_value(self, sorted[i], &arena);
    self->blobs[0] = buffer_bytes(&self->shared_blob);
    packing_append(&self->record_value, &commit.base);
    arena_release(&arena);
    return self->record_value.length <= STORE_VALUE_LIMIT_BYTES ||
           error_set(error, STATUS_MODEL_FAILED,
                     "the job saves %zu names, which do not fit in 1.25 MiB; save a record or a "
                     "vector of them instead",
                     commit.n_saves);
}

void packed_saves_release(PackedSaves *self)
{
    buffer_release(&self->record_value);
    buffer_release(&self->shared_blob);
    free(self->blobs);
    *self = (PackedSaves){0};
}

void saves_append_key(Buffer *key, const char *user, uint64_t order, const char *id)
{
    buffer_format(key, VALUES_AREA "/%s/%020" PRIu64 "-%s", user, order, id);
}

// Committing

bool saves_have_commit(const Saves *self, const char *id)
{
    for (size_t i = 0; i < self->key_count; i++) {
        const char *dash = strchr(strrchr(self->keys[i], '/'), '-');
        if (dash && strcmp(dash + 1, id) == 0)
            return true;
    }
    return false;
}

static int compare_keys(const void *left, const void *right)
{
    return strcmp(*(const char *const *)left, *(const char *const *)right);
}

// The keys were listed in order, and the new one sorts last.
size_t saves_keep_superseded_keys(Saves *self)
{
    bool *wins = memory_new(self->key_count, sizeof *wins);
    for (size_t i = 0; i < self->count; i++) {
        const char **key = (const char **)bsearch(&self->values[i].key, self->keys, self->key_count,
                                                  sizeof *self->keys, compare_keys);
        if (key)
            wins[key - self->keys] = true;
    }
    size_t count = 0;
    for (size_t i = 0; i + 1 < self->key_count; i++)
        if (!wins[i])
            self->keys[count++] = self->keys[i];
    free(wins);
    return self->key_count = count;
}

static bool put_commit(Saves *self, StoreClient *client, const char *id, const PackedSaves *packed,
                       Error *error)
{
    Hash *blobs = arena_allocate(&self->arena, packed->blob_count * sizeof(Hash));
    for (size_t i = 0; i < packed->blob_count; i++)
        if (!store_client_put_blob(client, packed->blobs[i], &blobs[i], error))
            return false;
    Buffer key = {0};
    saves_append_key(&key, store_client_user(client, error), self->next_order, id);
    StoreRecord record = {key.data, buffer_bytes(&packed->record_value), blobs, packed->blob_count};
    bool is_put = store_client_put(client, &record, error);
    if (is_put) {
        // What is left behind here only takes room, and the next commit will see to it.
        Error ignored;
        saves_add_record(self, &record);
        if (saves_settle(self, &ignored))
            store_client_delete(client, self->keys, saves_keep_superseded_keys(self), &ignored);
    }
    buffer_release(&key);
    return is_put;
}

bool saves_commit(StoreClient *client, const char *id, const NewValue *values, size_t count,
                  Error *error)
{
    if (count == 0)
        return true;
    PackedSaves packed;
    Saves before = {0};
    bool is_committed =
        packed_saves_make(&packed, values, count, error) && saves_read(&before, client, error) &&
        (saves_have_commit(&before, id) || put_commit(&before, client, id, &packed, error));
    saves_release(&before);
    packed_saves_release(&packed);
    return is_committed;
}
