#include "node/workbench/stored_values.h"

#include <stdlib.h>

#include "common/memory.h"
#include "node/daemon/store_access.h"
#include "node/experiment/names.h"
#include "tertiary-store/saves.h"

struct StoredValues {
    StoreAccess access;
    StoreClient *client; // NULL until the first request.
    Saves saves;
    Names names;
    Buffer *images;
    size_t image_capacity;
    bool has_failed; // Then it fails for good, as a replay of that failure must.
    Error failure;
};

StoredValues *stored_values_new(const WorkbenchOptions *options)
{
    StoredValues *self = memory_new(1, sizeof *self);
    self->access = (StoreAccess){
        options->store_folder,
        {.cluster_file = options->cluster_file, .key_file = options->key_file, .via = options->via},
    };
    return self;
}

void stored_values_destroy(StoredValues *self)
{
    for (size_t i = 0; i < self->names.count; i++)
        buffer_release(&self->images[i]);
    free(self->images);
    names_release(&self->names);
    saves_release(&self->saves);
    if (self->client)
        store_client_destroy(self->client);
    free(self);
}

static bool fetch(StoredValues *self, Bytes name, Buffer *image)
{
    if (!self->client) {
        self->client = store_access_open(&self->access);
        if (!saves_read(&self->saves, self->client, &self->failure))
            return false;
    }
    const SavedValue *value = saves_find(&self->saves, name);
    return !value || saves_fetch(self->client, value, image, &self->failure);
}

bool stored_values_find(StoredValues *self, Bytes name, Bytes *image, Error *error)
{
    size_t index = names_find(&self->names, name);
    if (index == NO_NAME) {
        Buffer fetched = {0};
        self->has_failed = self->has_failed || !fetch(self, name, &fetched);
        if (self->has_failed) {
            buffer_release(&fetched);
            *error = self->failure;
            return false;
        }
        index = names_add(&self->names, name);
        self->images =
            memory_reserve(self->images, &self->image_capacity, index + 1, sizeof(Buffer));
        self->images[index] = fetched;
    }
    *image = buffer_bytes(&self->images[index]);
    return true;
}
