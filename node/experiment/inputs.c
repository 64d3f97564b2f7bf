#include "node/experiment/inputs.h"

#include <errno.h>
#include <limits.h>
#include <pthread.h>
#include <stdlib.h>
#include <sys/stat.h>

#include "common/file.h"
#include "common/memory.h"
#include "node/experiment/names.h"
#include "node/library/table_file.h"

enum { SOURCE_LIMIT_BYTES = 16 << 20 };

typedef struct {
    InputAnswer outcome;
    Buffer contents;
} Answer;

struct Inputs {
    pthread_mutex_t lock;
    Buffer folder;    // The model's, resolved and ending in a slash. Empty if it is not known.
    Names real_paths; // Of all that was read.
    Names asked;
    Answer *answers; // One for each name asked.
    size_t answer_capacity;
};

Inputs *inputs_new(void)
{
    Inputs *self = memory_new(1, sizeof *self);
    pthread_mutex_init(&self->lock, NULL);
    return self;
}

void inputs_destroy(Inputs *self)
{
    if (!self)
        return;
    for (size_t i = 0; i < self->asked.count; i++)
        buffer_release(&self->answers[i].contents);
    free(self->answers);
    names_release(&self->asked);
    names_release(&self->real_paths);
    buffer_release(&self->folder);
    pthread_mutex_destroy(&self->lock);
    free(self);
}

static void remember(Inputs *self, const char *path)
{
    char real[PATH_MAX];
    if (realpath(path, real))
        names_add(&self->real_paths, bytes_of_string(real));
}

bool inputs_include(Inputs *self, const char *path)
{
    char real[PATH_MAX];
    if (!realpath(path, real))
        return false;
    pthread_mutex_lock(&self->lock);
    bool is_input = names_find(&self->real_paths, bytes_of_string(real)) != NO_NAME;
    pthread_mutex_unlock(&self->lock);
    return is_input;
}

void inputs_serve_folder_of(Inputs *self, const char *model)
{
    Buffer folder = {0};
    path_beside(&folder, model, ".");
    char real[PATH_MAX];
    if (realpath(buffer_string(&folder), real))
        buffer_format(&self->folder, "%s%s", real, real[1] ? "/" : "");
    buffer_release(&folder);
}

// What a job carries

typedef struct {
    Inputs *inputs;
    Job *job;
} Gathering;

static bool read_source(void *context, const char *path, Buffer *contents, Error *error)
{
    Gathering *gathering = context;
    size_t start = contents->length;
    if (!file_read(path, SOURCE_LIMIT_BYTES, contents, error)) {
        // This limit is the language's, so passing it is the model's fault.
        if (contents->length - start > SOURCE_LIMIT_BYTES)
            error->status = STATUS_MODEL_FAILED;
        return false;
    }
    remember(gathering->inputs, path);
    Bytes read = {buffer_string(contents) + start, contents->length - start};
    job_add_file(gathering->job, (JobFile){FILE_SOURCE, path, read, NULL});
    return true;
}

Model *inputs_compile(Inputs *self, Job *job, Error *error)
{
    inputs_serve_folder_of(self, job->model);
    Buffer location = {0};
    buffer_format(&location, "%s%s", buffer_string(&self->folder), path_base(job->model));
    job->model_location = job_keep(job, buffer_bytes(&location));
    buffer_release(&location);
    Gathering gathering = {self, job};
    Sequel sequel;
    return job_sequel(job, &sequel) ? sequel_compile(&sequel, read_source, &gathering, error)
                                    : model_compile(job->model, read_source, &gathering, error);
}

bool inputs_read_scenarios(Inputs *self, Job *job, const char *path, Bytes *contents, Error *error)
{
    Buffer read = {0};
    bool done = file_read(path, TABLE_LIMIT_BYTES, &read, error);
    if (done) {
        remember(self, path);
        job_add_file(job, (JobFile){FILE_SCENARIOS, path, buffer_bytes(&read), NULL});
        *contents = job->files[job->file_count - 1].contents;
    }
    buffer_release(&read);
    return done;
}

// A pipe or a device could keep the reader waiting for ever.
static bool read_table_file(Inputs *self, const char *path, Buffer *contents, Error *error)
{
    struct stat status;
    if (stat(path, &status) == 0 && !S_ISREG(status.st_mode))
        return error_set(error, STATUS_USAGE, "cannot read %s: it is not an ordinary file", path);
    remember(self, path);
    return file_read(path, TABLE_LIMIT_BYTES, contents, error);
}

static void carry_table(Inputs *self, Job *job, const char *name)
{
    if (!name || job_find_file(job, FILE_TABLE, name))
        return;
    Buffer path = {0};
    Buffer contents = {0};
    Error error;
    path_beside(&path, job->model, name);
    if (read_table_file(self, buffer_string(&path), &contents, &error))
        job_add_file(job, (JobFile){FILE_TABLE, name, buffer_bytes(&contents), NULL});
    else
        job_add_file(job, (JobFile){FILE_TABLE, name, {"", 0}, error.message});
    buffer_release(&path);
    buffer_release(&contents);
}

// NULL if only running can tell.
static const char *value_in(const Scenario *scenario, const Model *model, const char *parameter)
{
    for (size_t i = 0; i < scenario->setting_count; i++) {
        if (strcmp(scenario->settings[i].name, parameter) == 0)
            return scenario->settings[i].value;
    }
    for (size_t i = 0; i < model_parameter_count(model); i++) {
        if (strcmp(model_parameter(model, i)->name, parameter) == 0)
            return model_parameter(model, i)->initial;
    }
    return NULL;
}

void inputs_carry_tables(Inputs *self, Job *job, const Model *model)
{
    for (size_t i = 0; i < model_table_count(model); i++) {
        TableMention mention = model_table(model, i);
        carry_table(self, job, mention.literal);
        for (size_t s = 0; mention.parameter && s < job->scenario_count; s++)
            carry_table(self, job, value_in(&job->scenarios[s], model, mention.parameter));
    }
}

// What tasks ask for

// The path comes from the cluster, so it is trusted only as far as the file there bears it out.
static bool has_same_model(const Job *job)
{
    const JobFile *carried = job_find_file(job, FILE_SOURCE, job->model);
    struct stat status;
    Buffer found = {0};
    Error ignored;
    bool is_same = carried && carried->contents.length > 0 &&
                   stat(job->model_location, &status) == 0 && S_ISREG(status.st_mode) &&
                   file_read(job->model_location, SOURCE_LIMIT_BYTES, &found, &ignored) &&
                   bytes_equal(buffer_bytes(&found), carried->contents);
    buffer_release(&found);
    return is_same;
}

void inputs_resume(Inputs *self, const Job *job)
{
    pthread_mutex_lock(&self->lock);
    if (self->folder.length == 0 && has_same_model(job))
        inputs_serve_folder_of(self, job->model_location);
    Buffer path = {0};
    for (size_t i = 0; i < job->file_count; i++) {
        buffer_truncate(&path, 0);
        path_beside(&path, job->files[i].role == FILE_TABLE ? job->model_location : "",
                    job->files[i].name);
        remember(self, buffer_string(&path));
    }
    buffer_release(&path);
    pthread_mutex_unlock(&self->lock);
}

// Judged by the name alone, so that a refusal tells nothing about files elsewhere.
static bool climbs_out(const char *name)
{
    int depth = 0;
    for (const char *part = name; *part && depth >= 0; part += strspn(part, "/")) {
        Bytes step = {part, strcspn(part, "/")};
        depth += bytes_are(step, "..") ? -1 : !bytes_are(step, ".");
        part += step.length;
    }
    return name[0] == '/' || depth < 0;
}

// A cluster's keys often lie beside its models.
static bool is_private(const char *within_folder)
{
    const char *extension = strrchr(within_folder, '.');
    return within_folder[0] == '.' || strstr(within_folder, "/.") ||
           (extension && strcmp(extension, ".key") == 0);
}

static bool refuse_place(const char *name, const char *cause, Error *error)
{
    return error_set(error, STATUS_MODEL_FAILED,
                     "cannot read '%s': a table whose name is computed %s", name, cause);
}

static bool read_asked(Inputs *self, const char *name, Buffer *contents, Error *error)
{
    static const char OUTSIDE[] = "must be within the model's folder";
    if (self->folder.length == 0)
        return refuse_place(name,
                            "comes from the model's folder, and the model is no longer "
                            "there as it was submitted",
                            error);
    if (climbs_out(name))
        return refuse_place(name, OUTSIDE, error);
    Buffer path = {0};
    buffer_format(&path, "%s%s", self->folder.data, name);
    char real[PATH_MAX];
    int cause = realpath(path.data, real) ? 0 : errno;
    buffer_release(&path);
    if (cause)
        return error_set(error, STATUS_MODEL_FAILED, "cannot read '%s' in the model's folder: %s",
                         name, strerror(cause));
    if (strncmp(real, self->folder.data, self->folder.length) != 0)
        return refuse_place(name, OUTSIDE, error);
    if (is_private(real + self->folder.length))
        return refuse_place(name, "may not be a hidden file or a key", error);
    return read_table_file(self, real, contents, error);
}

static Answer answer_for(Inputs *self, const char *name)
{
    Answer answer = {.outcome = INPUT_READY};
    Error error;
    if (!read_asked(self, name, &answer.contents, &error)) {
        answer.outcome = INPUT_REFUSED;
        buffer_release(&answer.contents);
        buffer_append_string(&answer.contents, error.message);
    }
    return answer;
}

InputAnswer inputs_find(void *context, const char *name, Buffer *contents)
{
    Inputs *self = context;
    pthread_mutex_lock(&self->lock);
    size_t known = self->asked.count;
    size_t index = names_add(&self->asked, bytes_of_string(name));
    if (index == known) {
        self->answers =
            memory_reserve(self->answers, &self->answer_capacity, known + 1, sizeof(Answer));
        self->answers[index] = answer_for(self, name);
    }
    Answer answer = self->answers[index];
    pthread_mutex_unlock(&self->lock);
    buffer_append(contents, answer.contents.data, answer.contents.length);
    return answer.outcome;
}
