#include "node/experiment/manifest.h"

#include <stdlib.h>

#include "common/memory.h"
#include "common/number.h"
#include "common/version.h"
#include "node/experiment/summary.h"

static const char FILE_NAME[] = "run.json";

static void add_input(Manifest *self, Bytes path, Hash hash)
{
    size_t index = names_add(&self->inputs, path);
    self->hashes = memory_reserve(self->hashes, &self->hash_capacity, index + 1, sizeof hash);
    self->hashes[index] = hash;
}

void manifest_add_table(Manifest *self, const Job *job, Bytes name, Hash hash)
{
    Buffer path = {0};
    if (name.length == 0 || name.data[0] != '/')
        path_beside(&path, job->model, "");
    buffer_append(&path, name.data, name.length);
    add_input(self, buffer_bytes(&path), hash);
    buffer_release(&path);
}

Manifest manifest_start(const Job *job)
{
    Manifest self = {0};
    for (size_t i = 0; i < job->file_count; i++) {
        const JobFile *file = &job->files[i];
        if (file->role != FILE_TABLE)
            add_input(&self, bytes_of_string(file->name), hash_of(file->contents));
        else if (!file->refusal)
            manifest_add_table(&self, job, bytes_of_string(file->name), hash_of(file->contents));
    }
    return self;
}

void manifest_release(Manifest *self)
{
    names_release(&self->inputs);
    names_release(&self->nodes);
    free(self->hashes);
    free(self->task_counts);
    json_decref(self->sites);
}

void manifest_count_task(Manifest *self, const char *node)
{
    size_t known = self->nodes.count;
    size_t index = names_add(&self->nodes, bytes_of_string(node));
    if (index == known) {
        self->task_counts = memory_reserve(self->task_counts, &self->task_count_capacity, known + 1,
                                           sizeof *self->task_counts);
        self->task_counts[index] = 0;
    }
    self->task_counts[index]++;
}

static void put(json_t *object, Bytes key, json_t *value)
{
    json_t *valid = summary_json_text(key);
    json_object_set_new(object, json_string_value(valid), value);
    json_decref(valid);
}

bool manifest_place_sites(Manifest *self, Bytes places)
{
    const char *end = memchr(places.data, '\n', places.length);
    if (!end || self->sites)
        return false;
    json_t *nodes = json_array();
    for (const char *at = places.data, *stop; at < end; at = stop + 1) {
        stop = memchr(at, ' ', (size_t)(end - at)) ?: end;
        json_array_append_new(nodes, summary_json_text((Bytes){at, (size_t)(stop - at)}));
    }
    self->sites = json_object();
    bool is_sound = true;
    for (const char *at = end + 1; is_sound && at < places.data + places.length; at++)
        is_sound = json_object_set(self->sites, number_text((double)(at - end)).text,
                                   json_array_get(nodes, (unsigned char)*at)) == 0;
    json_decref(nodes);
    return is_sound;
}

static json_t *describe_run(const Results *results, const char *job_id)
{
    const Job *job = results->job;
    json_t *flags = json_array();
    for (size_t i = 0; i < job->argument_count; i++)
        json_array_append_new(flags, summary_json_text(bytes_of_string(job->arguments[i])));
    return json_pack("{ss so sI so sI sI ss*}", "version", FLEX_VERSION, "model",
                     summary_json_text(bytes_of_string(job->model)), "seed", (json_int_t)job->seed,
                     "flags", flags, "scenarios", (json_int_t)job->scenario_count, "replications",
                     (json_int_t)results_replications(results), "job", job_id);
}

static void describe_work(const Manifest *self, json_t *root)
{
    json_t *inputs = json_object();
    for (size_t i = 0; i < self->inputs.count; i++)
        put(inputs, self->inputs.items[i], json_string(hash_text(self->hashes[i]).text));
    json_t *nodes = json_object();
    for (size_t i = 0; i < self->nodes.count; i++)
        put(nodes, self->nodes.items[i],
            json_pack("{sI}", "ran", (json_int_t)self->task_counts[i]));
    json_object_set_new(root, "hash", json_string("BLAKE2b-256"));
    json_object_set_new(root, "inputs", inputs);
    json_object_set_new(root, "nodes", nodes);
    json_object_set_new(root, "sites", self->sites ? json_incref(self->sites) : json_object());
}

static json_t *describe_files(const Folder *folder)
{
    json_t *files = json_object();
    for (size_t i = 0; i < folder_output_count(folder); i++) {
        const Output *output = folder_output(folder, i);
        uint64_t size_bytes = output->written_bytes + output->text.length;
        put(files, bytes_of_string(output->name),
            json_pack("{sI}", "bytes", (json_int_t)size_bytes));
    }
    return files;
}

// NULL if there is none.
static json_t *read_earlier(const Folder *folder)
{
    Buffer path = {0};
    buffer_format(&path, "%s/%s", folder_path(folder), FILE_NAME);
    json_t *earlier = json_load_file(path.data, 0, NULL);
    buffer_release(&path);
    return earlier;
}

static void remove_stale_files(Folder *folder, json_t *files)
{
    for (void *at = json_object_iter(files); at; at = json_object_iter_next(files, at)) {
        json_t *size = json_object_get(json_object_iter_value(at), "bytes");
        if (json_is_integer(size))
            folder_remove_stale(folder, json_object_iter_key(at),
                                (uint64_t)json_integer_value(size));
    }
}

bool manifest_commit(const Manifest *self, const Results *results, const Names *notes,
                     const char *job_id, Folder *folder, Error *error)
{
    json_t *root = describe_run(results, job_id);
    describe_work(self, root);
    json_object_set_new(root, "notes", summary_json_list(notes));
    json_object_set_new(root, "files", describe_files(folder));
    Output *output = folder_add(folder, FILE_NAME, error);
    if (!output) {
        json_decref(root);
        return false;
    }
    summary_json_append(root, &output->text);
    json_t *earlier = read_earlier(folder);
    bool done = folder_commit(folder, error);
    if (done)
        remove_stale_files(folder, json_object_get(earlier, "files"));
    json_decref(earlier);
    return done;
}
