#include "node/experiment/folder.h"

#include <stdlib.h>
#include <sys/stat.h>
#include <unistd.h>

#include "common/memory.h"

enum { DRAIN_BYTES = 64 * 1024 };

struct Folder {
    char *path;
    Inputs *inputs;
    Output **outputs;
    size_t output_count;
    size_t output_capacity;
    Buffer scratch;
};

Folder *folder_open(const char *path, Inputs *inputs, Error *error)
{
    if (!folder_make(path, error))
        return NULL;
    Folder *self = memory_new(1, sizeof *self);
    self->path = memory_copy_string(path);
    self->inputs = inputs;
    return self;
}

void folder_destroy(Folder *self)
{
    if (!self)
        return;
    for (size_t i = 0; i < self->output_count; i++) {
        draft_destroy(self->outputs[i]->draft);
        buffer_release(&self->outputs[i]->text);
        free(self->outputs[i]->name);
        free(self->outputs[i]);
    }
    free(self->outputs);
    buffer_release(&self->scratch);
    free(self->path);
    free(self);
}

const char *folder_path(const Folder *self)
{
    return self->path;
}

size_t folder_output_count(const Folder *self)
{
    return self->output_count;
}

const Output *folder_output(const Folder *self, size_t index)
{
    return self->outputs[index];
}

// Lasts until the next call.
static const char *path_of(Folder *self, const char *name)
{
    bool has_slash = self->path[strlen(self->path) - 1] == '/';
    buffer_truncate(&self->scratch, 0);
    buffer_format(&self->scratch, "%s%s%s", self->path, has_slash ? "" : "/", name);
    return self->scratch.data;
}

static bool check_replaceable(Folder *self, const char *name, Error *error)
{
    const char *path = path_of(self, name);
    struct stat status;
    if (stat(path, &status) == 0 && S_ISDIR(status.st_mode))
        return error_set(error, STATUS_USAGE, "cannot write %s: it is a folder", path);
    return !inputs_include(self->inputs, path) ||
           error_set(error, STATUS_USAGE,
                     "the results would overwrite %s, which this run reads; give --out another "
                     "folder",
                     path);
}

Output *folder_add(Folder *self, const char *name, Error *error)
{
    Draft *draft =
        check_replaceable(self, name, error) ? draft_open(path_of(self, name), 0666, error) : NULL;
    if (!draft)
        return NULL;
    Output *output = memory_new(1, sizeof *output);
    *output = (Output){.name = memory_copy_string(name), .draft = draft};
    self->outputs = memory_reserve(self->outputs, &self->output_capacity, self->output_count + 1,
                                   sizeof(Output *));
    self->outputs[self->output_count++] = output;
    return output;
}

static bool flush(Output *self, Error *error)
{
    bool done = draft_write(self->draft, buffer_bytes(&self->text), error);
    self->written_bytes += self->text.length;
    buffer_truncate(&self->text, 0);
    return done;
}

bool output_drain(Output *self, Error *error)
{
    return self->text.length < DRAIN_BYTES || flush(self, error);
}

Draft *folder_restart(Folder *self, Output *output, Error *error)
{
    Draft *fresh =
        flush(output, error) ? draft_open(path_of(self, output->name), 0666, error) : NULL;
    if (!fresh)
        return NULL;
    Draft *old = output->draft;
    output->draft = fresh;
    output->written_bytes = 0;
    return old;
}

bool folder_commit(Folder *self, Error *error)
{
    for (size_t i = 0; i < self->output_count; i++) {
        Output *output = self->outputs[i];
        // Checked again, since tasks may have asked for further tables.
        if (!check_replaceable(self, output->name, error) || !flush(output, error) ||
            !draft_seal(output->draft, error))
            return false;
    }
    for (size_t i = 0; i < self->output_count; i++) {
        if (!draft_commit(self->outputs[i]->draft, error))
            return false;
    }
    return true;
}

void folder_remove_stale(Folder *self, const char *name, uint64_t size_bytes)
{
    for (size_t i = 0; i < self->output_count; i++) {
        if (strcmp(self->outputs[i]->name, name) == 0)
            return;
    }
    const char *path = path_of(self, name);
    struct stat status;
    if (!strchr(name, '/') && lstat(path, &status) == 0 && S_ISREG(status.st_mode) &&
        (uint64_t)status.st_size == size_bytes && !inputs_include(self->inputs, path))
        unlink(path);
}
