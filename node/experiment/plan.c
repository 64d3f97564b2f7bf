#include "node/experiment/plan.h"

#include <stdlib.h>
#include <sys/param.h>

#include "common/file.h"
#include "common/memory.h"
#include "node/experiment/names.h"
#include "node/experiment/saved.h"
#include "node/library/saves.h"

enum { IMAGE_ENTRY_BYTES = 64 * 1024 };

struct Plan {
    Job job;
    Model *model;
    bool is_sequel;
    Sequel sequel;
    InputFinder *find_input;
    void *input_context;
    Names table_names;
    PlanTable *tables; // One for each name.
    size_t table_capacity;
    SavedReader saved;
};

static bool read_source(void *context, const char *path, Buffer *contents, Error *error)
{
    const JobFile *file = job_find_file(context, FILE_SOURCE, path);
    if (!file)
        return error_set(error, STATUS_CLUSTER, "the job does not carry %s", path);
    buffer_append(contents, file->contents.data, file->contents.length);
    return true;
}

Plan *plan_open(Bytes description, InputFinder *find_input, void *context, Error *error)
{
    Plan *self = memory_new(1, sizeof *self);
    self->find_input = find_input;
    self->input_context = context;
    if (job_unpack(&self->job, description, error)) {
        self->is_sequel = job_sequel(&self->job, &self->sequel);
        self->model = self->is_sequel
                          ? sequel_compile(&self->sequel, read_source, &self->job, error)
                          : model_compile(self->job.model, read_source, &self->job, error);
    }
    if (self->model)
        return self;
    plan_destroy(self);
    return NULL;
}

void plan_destroy(Plan *self)
{
    if (!self)
        return;
    for (size_t i = 0; i < self->table_names.count; i++) {
        table_destroy(self->tables[i].table);
        free(self->tables[i].refusal);
    }
    free(self->tables);
    saved_reader_release(&self->saved);
    names_release(&self->table_names);
    if (self->model)
        model_destroy(self->model);
    job_release(&self->job);
    free(self);
}

const Job *plan_job(const Plan *self)
{
    return &self->job;
}

Model *plan_model(const Plan *self)
{
    return self->model;
}

Simulation *plan_new_simulation(Plan *self, const SimulationOptions *options)
{
    return self->is_sequel ? sequel_new(self->model, options, &self->sequel)
                           : simulation_new(self->model, options);
}

static void write_image(Simulation *simulation, EntryWriter *writer)
{
    simulation_forget_saves(simulation); // The job commits them.
    Buffer image = {0};
    Error error;
    if (!sequel_freeze(simulation, &image, &error)) {
        buffer_truncate(&image, 0);
        entry_write(writer, &(Entry){ENTRY_WARNING, .text = bytes_of_string(error.message)});
    }
    for (size_t at = 0; at < image.length; at += IMAGE_ENTRY_BYTES) {
        Bytes part = {image.data + at, MIN(image.length - at, IMAGE_ENTRY_BYTES)};
        entry_write(writer, &(Entry){ENTRY_CONTEXT, .text = part});
    }
    buffer_release(&image);
}

void plan_write_context(const Plan *self, Simulation *simulation, EntryWriter *writer)
{
    Buffer warning = {0};
    if (self->job.keeps_context)
        write_image(simulation, writer);
    else if (self->is_sequel && self->job.replications > 1)
        sequel_describe_inherited_measures(simulation, &warning);
    if (warning.length > 0)
        entry_write(writer, &(Entry){ENTRY_WARNING, .text = buffer_bytes(&warning)});
    buffer_release(&warning);
}

static PlanTable read_table(const Plan *self, const char *name, Bytes contents)
{
    Buffer path = {0};
    path_beside(&path, self->job.model, name);
    Error error;
    PlanTable entry = {.table = table_read(buffer_string(&path), contents, &error)};
    if (!entry.table) {
        entry.refusal = memory_copy_string(error.message);
        entry.refusal_is_located = error.located;
    }
    buffer_release(&path);
    return entry;
}

static bool ask_for_table(const Plan *self, const char *name, PlanTable *entry)
{
    Buffer answer = {0};
    InputAnswer outcome = self->find_input(self->input_context, name, &answer);
    if (outcome == INPUT_READY) {
        *entry = read_table(self, name, buffer_bytes(&answer));
        entry->was_asked = true;
        entry->hash = hash_of(buffer_bytes(&answer));
    } else if (outcome == INPUT_REFUSED) {
        entry->refusal = memory_copy_string(buffer_string(&answer));
    }
    buffer_release(&answer);
    return outcome != INPUT_PENDING;
}

const PlanTable *plan_table(Plan *self, const char *name)
{
    size_t index = names_find(&self->table_names, bytes_of_string(name));
    if (index != NO_NAME)
        return &self->tables[index];
    const JobFile *carried = job_find_file(&self->job, FILE_TABLE, name);
    PlanTable entry = {0};
    if (carried && carried->refusal)
        entry.refusal = memory_copy_string(carried->refusal);
    else if (carried)
        entry = read_table(self, name, carried->contents);
    else if (!ask_for_table(self, name, &entry))
        return NULL;
    index = names_add(&self->table_names, bytes_of_string(name));
    self->tables = memory_reserve(self->tables, &self->table_capacity, index + 1, sizeof entry);
    self->tables[index] = entry;
    return &self->tables[index];
}

TableAnswer plan_saved_value(Plan *self, Bytes name, Bytes *image, Error *error)
{
    const JobFile *index = job_find_file(&self->job, FILE_SAVES, SAVES_FILE_NAME);
    self->saved.index = index ? index->contents : (Bytes){"", 0};
    self->saved.find_input = self->find_input;
    self->saved.context = self->input_context;
    return saved_reader_find(&self->saved, name, image, error);
}
