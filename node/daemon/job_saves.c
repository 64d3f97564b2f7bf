#include "node/daemon/job_saves.h"

#include <pthread.h>
#include <stdlib.h>

#include "common/input_names.h"
#include "common/memory.h"
#include "node/daemon/store_access.h"
#include "node/experiment/saved.h"
#include "proto/packing.h"
#include "scheduler/save_reader.h"

struct JobSaves {
    pthread_mutex_t lock; // Of the client, which a local run's workers use too.
    StoreClient *client;
    bool may_save;
    Names blob_names;
    Hash blobs[JOB_BLOB_LIMIT];
    InputFinder *find_file;
    void *file_context;
};

JobSaves *job_saves_new(const SessionOptions *options)
{
    // Any node will do: the one that took the job may be gone by the time that it is done.
    const StoreAccess access = {options->store_folder,
                                {options->cluster_file, options->key_file, .via = NULL}};
    JobSaves *self = memory_new(1, sizeof *self);
    pthread_mutex_init(&self->lock, NULL);
    self->client = store_access_open(&access);
    return self;
}

void job_saves_destroy(JobSaves *self)
{
    if (!self)
        return;
    store_client_destroy(self->client);
    names_release(&self->blob_names);
    pthread_mutex_destroy(&self->lock);
    free(self);
}

static void add_to_index(JobSaves *self, const SavedValue *value, Buffer *index)
{
    Flex__Experiment__SavedValue packed = FLEX__EXPERIMENT__SAVED_VALUE__INIT, *one[] = {&packed};
    packed.name = binary_of_bytes(value->name);
    packed.blob = binary_of_bytes(hash_bytes(&value->blob));
    packed.offset = value->offset;
    packed.length = value->length;
    Flex__Experiment__SavedValues values = FLEX__EXPERIMENT__SAVED_VALUES__INIT;
    values.n_values = 1;
    values.values = one;
    packing_append(index, &values.base);
    // Any past the limit last while their records do, and for the grace of `store gc` after.
    if (self->blob_names.count < JOB_BLOB_LIMIT)
        self->blobs[names_add(&self->blob_names, hash_bytes(&value->blob))] = value->blob;
}

bool job_saves_pin(JobSaves *self, Job *job, const Model *model, Error *error)
{
    self->may_save = model_may_save(model);
    if (!model_may_load(model))
        return true;
    Saves saves = {0};
    Buffer index = {0};
    bool is_read = saves_read(&saves, self->client, error);
    for (size_t i = 0; is_read && i < saves.count; i++)
        add_to_index(self, &saves.values[i], &index);
    if (index.length > 0)
        job_add_file(job, (JobFile){FILE_SAVES, SAVES_FILE_NAME, buffer_bytes(&index), NULL});
    buffer_release(&index);
    saves_release(&saves);
    return is_read;
}

static InputAnswer find_input(void *context, const char *name, Buffer *contents)
{
    JobSaves *self = context;
    Hash hash;
    if (!input_names_blob(name, &hash))
        return self->find_file(self->file_context, name, contents);
    Error error;
    pthread_mutex_lock(&self->lock);
    bool is_found = store_client_get_blob(self->client, hash, contents, &error);
    pthread_mutex_unlock(&self->lock);
    if (is_found)
        return INPUT_READY;
    buffer_truncate(contents, 0);
    buffer_append_string(contents, error.message);
    return INPUT_REFUSED;
}

void job_saves_equip(JobSaves *self, SessionOptions *options, JobRequest *request)
{
    self->find_file = options->find_input;
    self->file_context = options->input_context;
    options->find_input = find_input;
    options->input_context = self;
    options->saves = self;
    request->may_save = self->may_save;
    // Another cluster's store must not be told to keep blobs that it has never had.
    request->blobs = self->blobs;
    request->blob_count = options->cluster_file ? self->blob_names.count : 0;
}

static NewValue *list_values(const void *gathered, size_t *count)
{
    const Gathered *saved = gathered;
    NewValue *values = memory_new(saved->names.count, sizeof *values);
    for (size_t i = 0; i < saved->names.count; i++)
        values[i] = (NewValue){saved->names.items[i], buffer_bytes(&saved->values[i].image)};
    *count = saved->names.count;
    return values;
}

bool job_saves_commit(JobSaves *self, const char *job, const Gathered *saved, Error *error)
{
    size_t count;
    NewValue *values = list_values(saved, &count);
    pthread_mutex_lock(&self->lock);
    bool is_committed = saves_commit(self->client, job, values, count, error);
    pthread_mutex_unlock(&self->lock);
    free(values);
    return is_committed;
}

static void *start_reading(void)
{
    return memory_new(1, sizeof(Gathered));
}

static bool read_piece(void *gathered, Bytes piece, bool is_last, Error *error)
{
    return gathered_add_piece(gathered, piece, is_last, error);
}

static void stop_reading(void *gathered)
{
    gathered_release(gathered);
    free(gathered);
}

const SaveReader job_save_reader = {start_reading, read_piece, list_values, stop_reading};
