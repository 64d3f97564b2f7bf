#include "node/context/catalogue.h"

#include <stdlib.h>

#include "common/memory.h"

static bool is_last(const Catalogue *self, const ContextName *name)
{
    return self->count > 0 && context_name_equal(&self->items[self->count - 1].name, name);
}

static History *start_item(Catalogue *self, const ContextName *name)
{
    self->items = memory_reserve(self->items, &self->capacity, self->count + 1, sizeof(Listed));
    self->items[self->count] = (Listed){.name = *name};
    return &self->items[self->count++].history;
}

static void add_record(void *context, const StoreRecord *record)
{
    Catalogue *self = context;
    Bytes key = bytes_of_string(record->key);
    Bytes area;
    Bytes owner;
    Bytes name;
    ContextName found;
    if (!key_take_part(&key, &area) || !key_take_part(&key, &owner) ||
        !key_take_part(&key, &name) || !context_name_make(&found, owner, name))
        return;
    if (!is_last(self, &found))
        start_item(self, &found);
    history_add_record(&self->items[self->count - 1].history, record);
}

static bool read_own(Catalogue *self, StoreClient *client, const char *user, Error *error)
{
    Buffer prefix = {0};
    buffer_format(&prefix, CONTEXTS_AREA "/%s/", user);
    bool is_listed = store_client_list(client, prefix.data, add_record, self, error);
    buffer_release(&prefix);
    for (size_t i = 0; i < self->count; i++)
        history_settle(&self->items[i].history);
    return is_listed;
}

static bool read_shared(Catalogue *self, StoreClient *client, const char *user, Error *error)
{
    if (!sharings_read(&self->sharings, client, error))
        return false;
    for (size_t i = 0; i < self->sharings.count; i++) {
        const ContextName *name = &self->sharings.items[i].context;
        if (strcmp(name->owner, user) != 0 && !is_last(self, name) &&
            !history_read(start_item(self, name), client, name, error))
            return false;
    }
    return true;
}

bool catalogue_read(Catalogue *self, StoreClient *client, Error *error)
{
    const char *user = store_client_user(client, error);
    bool is_read =
        user && read_own(self, client, user, error) && read_shared(self, client, user, error);
    size_t kept = 0;
    for (size_t i = 0; i < self->count; i++)
        if (self->items[i].history.count > 0)
            self->items[kept++] = self->items[i];
    self->count = kept;
    return is_read;
}

void catalogue_release(Catalogue *self)
{
    for (size_t i = 0; i < self->count; i++)
        history_release(&self->items[i].history);
    free(self->items);
    sharings_release(&self->sharings);
    *self = (Catalogue){0};
}
