#include "node/workbench/program.h"

#include <stdlib.h>

#include "common/encoding.h"
#include "common/file.h"
#include "common/memory.h"

typedef struct KeptTable {
    Table *table;
    Error *refusal;
} KeptTable;

static bool read_source(void *context, const char *path, Buffer *contents, Error *error)
{
    Program *self = context;
    size_t start = contents->length;
    if (self->unsaved.name && strcmp(self->unsaved.name, path) == 0)
        buffer_append(contents, self->unsaved.text.data, self->unsaved.text.length);
    else if (!file_read(path, PROGRAM_SOURCE_LIMIT_BYTES, contents, error))
        return false;
    self->files =
        memory_reserve(self->files, &self->file_capacity, self->file_count + 1, sizeof(SourceFile));
    SourceFile *file = &self->files[self->file_count++];
    *file = (SourceFile){memory_copy_string(path), {0}};
    // The parser reports what cannot be decoded.
    encoding_decode((Bytes){buffer_string(contents) + start, contents->length - start},
                    &file->text);
    return true;
}

Program *program_compile(const char *path, const SourceFile *unsaved)
{
    Program *self = memory_new(1, sizeof *self);
    if (unsaved) {
        self->unsaved.name = memory_copy_string(unsaved->name);
        buffer_append(&self->unsaved.text, unsaved->text.data, unsaved->text.length);
    }
    self->inputs = inputs_new();
    inputs_serve_folder_of(self->inputs, path);
    self->model = model_compile(path, read_source, self, &self->error);
    return self;
}

static void release_file(SourceFile *file)
{
    free(file->name);
    buffer_release(&file->text);
}

void program_destroy(Program *self)
{
    if (!self)
        return;
    model_destroy(self->model);
    for (size_t i = 0; i < self->file_count; i++)
        release_file(&self->files[i]);
    free(self->files);
    release_file(&self->unsaved);
    for (size_t i = 0; i < self->table_names.count; i++) {
        table_destroy(self->tables[i].table);
        free(self->tables[i].refusal);
    }
    free(self->tables);
    names_release(&self->table_names);
    inputs_destroy(self->inputs);
    free(self);
}

const SourceFile *program_file(const Program *self, const char *name)
{
    for (size_t i = 0; i < self->file_count; i++)
        if (strcmp(self->files[i].name, name) == 0)
            return &self->files[i];
    return NULL;
}

// It is found as a job's would be: carried if the model names it, and otherwise asked for.
static bool fetch_table(Program *self, const char *name, Scenario scenario, Buffer *contents,
                        Error *error)
{
    Job job = {.model = self->files[0].name, .scenarios = &scenario, .scenario_count = 1};
    inputs_carry_tables(self->inputs, &job, self->model);
    const JobFile *carried = job_find_file(&job, FILE_TABLE, name);
    const char *refusal = carried ? carried->refusal : NULL;
    if (carried)
        buffer_append(contents, carried->contents.data, carried->contents.length);
    else if (inputs_find(self->inputs, name, contents) != INPUT_READY)
        refusal = buffer_string(contents);
    bool is_fetched = !refusal || error_set(error, STATUS_MODEL_FAILED, "%s", refusal);
    job_release(&job);
    return is_fetched;
}

static KeptTable read_table(Program *self, const char *name, Scenario scenario)
{
    KeptTable kept = {0};
    Buffer path = {0};
    Buffer contents = {0};
    Error error;
    path_beside(&path, self->files[0].name, name);
    if (fetch_table(self, name, scenario, &contents, &error))
        kept.table = table_read(buffer_string(&path), buffer_bytes(&contents), &error);
    if (!kept.table)
        kept.refusal = memory_copy(&error, sizeof error);
    buffer_release(&path);
    buffer_release(&contents);
    return kept;
}

const Table *program_table(Program *self, const char *name, const Setting *settings,
                           size_t setting_count, Error *error)
{
    size_t known = self->table_names.count;
    size_t index = names_add(&self->table_names, bytes_of_string(name));
    if (index == known) {
        Scenario scenario = {.settings = (Setting *)settings, .setting_count = setting_count};
        self->tables =
            memory_reserve(self->tables, &self->table_capacity, known + 1, sizeof(KeptTable));
        self->tables[index] = read_table(self, name, scenario);
    }
    if (self->tables[index].refusal)
        *error = *self->tables[index].refusal;
    return self->tables[index].table;
}

bool is_named_as_source(const char *path)
{
    const char *extension = strrchr(path, '.');
    return extension && strcmp(extension, ".flex") == 0;
}
