#include "node/context/sharing.h"

#include <inttypes.h>
#include <stdlib.h>
#include <sys/param.h>

#include "common/memory.h"
#include "node/daemon/seed.h"

static void add_record(void *context, const StoreRecord *record)
{
    Sharings *self = context;
    Grant grant;
    Sharing sharing;
    if (!grant_read(bytes_of_string(record->key), &grant) ||
        !context_name_make(&sharing.context, grant.owner, grant.name))
        return;
    sharing.key = arena_copy(&self->arena, bytes_of_string(record->key)).data;
    sharing.user = arena_copy(&self->arena, grant.user).data;
    sharing.right = grant.right;
    self->items = memory_reserve(self->items, &self->capacity, self->count + 1, sizeof sharing);
    self->items[self->count++] = sharing;
}

bool sharings_read(Sharings *self, StoreClient *client, Error *error)
{
    return store_client_list(client, GRANTS_AREA "/", add_record, self, error);
}

void sharings_release(Sharings *self)
{
    free(self->items);
    arena_release(&self->arena);
    *self = (Sharings){0};
}

Right sharings_right(const Sharings *self, const ContextName *name, const char *user)
{
    Right right = strcmp(name->owner, user) == 0 ? RIGHT_OWN : RIGHT_NONE;
    for (const Sharing *each = self->items; each < self->items + self->count; each++)
        if (context_name_equal(&each->context, name) &&
            grant_is_for(&(Grant){.user = bytes_of_string(each->user)}, user))
            right = MAX(right, each->right);
    return right;
}

bool sharings_include(const Sharings *self, const ContextName *name, const char *user)
{
    for (const Sharing *each = self->items; each < self->items + self->count; each++)
        if (context_name_equal(&each->context, name) && strcmp(each->user, user) == 0)
            return true;
    return false;
}

// A deleted key is gone for ever, so each grant needs one of its own.
static bool put_grant(StoreClient *client, const ContextName *name, const char *user, Right right,
                      Error *error)
{
    Buffer key = {0};
    buffer_format(&key, GRANTS_AREA "/%s/%s/%s/%s/%016" PRIx64, name->owner, name->name, user,
                  right_name(right), fresh_seed());
    bool is_put = store_client_put(client, &(StoreRecord){.key = key.data}, error);
    buffer_release(&key);
    return is_put;
}

bool sharings_change(const Sharings *self, StoreClient *client, const ContextName *name,
                     const char *user, Right right, Error *error)
{
    const char **stale = (const char **)memory_new(self->count, sizeof *stale);
    size_t count = 0;
    for (const Sharing *each = self->items; each < self->items + self->count; each++)
        if (context_name_equal(&each->context, name) && (!user || strcmp(each->user, user) == 0))
            stale[count++] = each->key;
    bool is_changed = (right == RIGHT_NONE || put_grant(client, name, user, right, error)) &&
                      store_client_delete(client, stale, count, error);
    free((void *)stale);
    return is_changed;
}
