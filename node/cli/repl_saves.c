#include "node/cli/repl_saves.h"

#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>

#include "common/memory.h"
#include "node/daemon/seed.h"
#include "node/library/saves.h"

static TableAnswer find_saved(void *context, Bytes name, Bytes *image, Error *error)
{
    ReplSaves *self = context;
    if (!self->has_looked) {
        saves_release(&self->found);
        self->has_looked = saves_read(&self->found, self->client, error);
    }
    const SavedValue *value = self->has_looked ? saves_find(&self->found, name) : NULL;
    buffer_truncate(&self->image, 0);
    if (!self->has_looked || (value && !saves_fetch(self->client, value, &self->image, error)))
        return TABLE_FAILED;
    *image = buffer_bytes(&self->image);
    return TABLE_READY;
}

Beyond repl_saves_beyond(ReplSaves *self)
{
    return (Beyond){.context = self, .find_saved = find_saved};
}

typedef struct {
    NewValue *items;
    size_t count;
    size_t capacity;
} NewValues;

static void add_value(void *context, Bytes name, Bytes image)
{
    NewValues *values = context;
    values->items =
        memory_reserve(values->items, &values->capacity, values->count + 1, sizeof(NewValue));
    values->items[values->count++] = (NewValue){name, image};
}

bool repl_saves_commit(ReplSaves *self, Simulation *simulation, Error *error)
{
    self->has_looked = false;
    NewValues values = {0};
    simulation_visit_saves(simulation, add_value, &values);
    if (values.count == 0)
        return true;
    char id[32];
    snprintf(id, sizeof id, "repl-%016" PRIx64, fresh_seed());
    Error cause;
    bool is_committed = saves_commit(self->client, id, values.items, values.count, &cause);
    free(values.items);
    if (!is_committed)
        return error_set(error, cause.status, "cannot store what 'save' was given: %s",
                         cause.message);
    simulation_forget_saves(simulation);
    return true;
}

void repl_saves_release(ReplSaves *self)
{
    saves_release(&self->found);
    buffer_release(&self->image);
}
