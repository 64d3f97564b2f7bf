#include "node/experiment/job.h"

#include <inttypes.h>
#include <math.h>
#include <stdlib.h>

#include "common/memory.h"
#include "common/number.h"
#include "proto/experiment.pb-c.h"
#include "proto/packing.h"

enum { DESCRIPTION_FORMAT = 1 };

typedef Flex__Experiment__Description DescriptionMessage;
typedef Flex__Experiment__File FileMessage;
typedef Flex__Experiment__Precision PrecisionMessage;
typedef Flex__Experiment__Scenario ScenarioMessage;

const char *job_keep(Job *self, Bytes text)
{
    return arena_copy(&self->arena, text).data;
}

static const char *keep_string(Job *self, const char *string)
{
    return job_keep(self, bytes_of_string(string));
}

void job_add_file(Job *self, JobFile file)
{
    file.name = keep_string(self, file.name);
    file.contents = arena_copy(&self->arena, file.contents);
    file.refusal = file.refusal && *file.refusal ? keep_string(self, file.refusal) : NULL;
    self->files =
        memory_reserve(self->files, &self->file_capacity, self->file_count + 1, sizeof file);
    self->files[self->file_count++] = file;
}

const JobFile *job_find_file(const Job *self, FileRole role, const char *name)
{
    for (size_t i = 0; i < self->file_count; i++) {
        if (self->files[i].role == role && strcmp(self->files[i].name, name) == 0)
            return &self->files[i];
    }
    return NULL;
}

static const JobFile *find_context(const Job *self)
{
    for (size_t i = 0; i < self->file_count; i++) {
        if (self->files[i].role == FILE_CONTEXT)
            return &self->files[i];
    }
    return NULL;
}

bool job_sequel(const Job *self, Sequel *sequel)
{
    const JobFile *context = find_context(self);
    if (context)
        *sequel = (Sequel){context->contents, self->model, !self->keeps_context};
    return context;
}

TaskPlace job_place(const Job *self, uint64_t task)
{
    size_t scenario = task % self->scenario_count;
    uint64_t round = task / self->scenario_count;
    return (TaskPlace){
        .scenario = scenario,
        .replication = self->first_replication + round,
        .is_charted = scenario < self->charted_scenarios && round < self->charted_replications,
    };
}

void job_release(Job *self)
{
    arena_release(&self->arena);
    free(self->files);
    *self = (Job){0};
}

// Packing. The casts are safe: protobuf-c only reads.

static void *new_pointers(Arena *arena, size_t count)
{
    return arena_allocate(arena, count * sizeof(void *));
}

static FileMessage *file_message(const JobFile *file, Arena *arena)
{
    FileMessage *message = arena_allocate(arena, sizeof *message);
    flex__experiment__file__init(message);
    message->role = file->role;
    message->name = (char *)file->name;
    message->contents = binary_of_bytes(file->contents);
    message->refusal = (char *)file->refusal;
    return message;
}

static ScenarioMessage *scenario_message(const Scenario *scenario, Arena *arena)
{
    ScenarioMessage *message = arena_allocate(arena, sizeof *message);
    flex__experiment__scenario__init(message);
    message->name = (char *)scenario->name;
    message->layer = (char *)scenario->layer;
    message->n_parameters = message->n_values = scenario->setting_count;
    message->parameters = new_pointers(arena, scenario->setting_count);
    message->values = new_pointers(arena, scenario->setting_count);
    for (size_t i = 0; i < scenario->setting_count; i++) {
        message->parameters[i] = (char *)scenario->settings[i].name;
        message->values[i] = (char *)scenario->settings[i].value;
    }
    return message;
}

static PrecisionMessage *precision_message(const Precision *precision, Arena *arena)
{
    PrecisionMessage *message = arena_allocate(arena, sizeof *message);
    flex__experiment__precision__init(message);
    message->measure = (char *)precision->measure;
    message->share = precision->share;
    return message;
}

static void pack_lists(const Job *self, DescriptionMessage *message, Arena *arena)
{
    message->files = new_pointers(arena, self->file_count);
    for (size_t i = 0; i < self->file_count; i++)
        message->files[message->n_files++] = file_message(&self->files[i], arena);
    message->scenarios = new_pointers(arena, self->scenario_count);
    for (size_t i = 0; i < self->scenario_count; i++)
        message->scenarios[message->n_scenarios++] = scenario_message(&self->scenarios[i], arena);
    message->precisions = new_pointers(arena, self->precision_count);
    for (size_t i = 0; i < self->precision_count; i++)
        message->precisions[message->n_precisions++] =
            precision_message(&self->precisions[i], arena);
    message->arguments = (char **)self->arguments;
    message->n_arguments = self->argument_count;
}

void job_pack(const Job *self, Buffer *description)
{
    DescriptionMessage message = FLEX__EXPERIMENT__DESCRIPTION__INIT;
    message.format = DESCRIPTION_FORMAT;
    message.model = (char *)self->model;
    message.model_location = (char *)self->model_location;
    message.seed = self->seed;
    message.first_replication = self->first_replication;
    message.replications = self->replications;
    message.memory_limit_bytes = self->memory_limit_bytes;
    message.timeout_seconds = self->timeout_seconds;
    message.keeps_rows = self->keeps_rows;
    message.traces = self->traces;
    message.sites = self->sites;
    message.sample_interval = self->sample_interval;
    message.charted_scenarios = self->charted_scenarios;
    message.charted_replications = self->charted_replications;
    message.keeps_context = self->keeps_context;
    Arena arena = {0};
    pack_lists(self, &message, &arena);
    packing_append(description, &message.base);
    arena_release(&arena);
}

// Unpacking

static bool is_sound(const DescriptionMessage *message)
{
    for (size_t i = 0; i < message->n_scenarios; i++) {
        if (message->scenarios[i]->n_parameters != message->scenarios[i]->n_values)
            return false;
    }
    return message->format == DESCRIPTION_FORMAT && message->n_scenarios >= 1 &&
           message->n_scenarios <= SCENARIO_LIMIT && message->replications >= 1 &&
           message->replications <= REPLICATION_LIMIT && message->first_replication >= 1 &&
           message->first_replication <= REPLICATION_LIMIT && message->timeout_seconds >= 0 &&
           message->sample_interval >= 0 && isfinite(message->sample_interval) &&
           message->charted_scenarios <= message->n_scenarios;
}

static Scenario unpack_scenario(Job *self, const ScenarioMessage *message)
{
    Scenario scenario = {
        .name = keep_string(self, message->name),
        .layer = *message->layer ? keep_string(self, message->layer) : NULL,
        .settings = arena_allocate(&self->arena, message->n_values * sizeof(Setting)),
        .setting_count = message->n_values,
    };
    for (size_t i = 0; i < message->n_values; i++)
        scenario.settings[i] = (Setting){keep_string(self, message->parameters[i]),
                                         keep_string(self, message->values[i])};
    return scenario;
}

static void unpack_lists(Job *self, const DescriptionMessage *message)
{
    for (size_t i = 0; i < message->n_files; i++) {
        const FileMessage *file = message->files[i];
        job_add_file(self, (JobFile){file->role, file->name, bytes_of_binary(file->contents),
                                     file->refusal});
    }
    self->scenarios = arena_allocate(&self->arena, message->n_scenarios * sizeof(Scenario));
    for (size_t i = 0; i < message->n_scenarios; i++)
        self->scenarios[self->scenario_count++] = unpack_scenario(self, message->scenarios[i]);
    self->precisions = arena_allocate(&self->arena, message->n_precisions * sizeof(Precision));
    for (size_t i = 0; i < message->n_precisions; i++)
        self->precisions[self->precision_count++] = (Precision){
            keep_string(self, message->precisions[i]->measure), message->precisions[i]->share};
    self->arguments = new_pointers(&self->arena, message->n_arguments);
    for (size_t i = 0; i < message->n_arguments; i++)
        self->arguments[self->argument_count++] = keep_string(self, message->arguments[i]);
}

static bool unpack_message(Job *self, const DescriptionMessage *message, Error *error)
{
    if (message && message->format > DESCRIPTION_FORMAT)
        return error_set(
            error, STATUS_CLUSTER,
            "the job's description is in format %u, from a newer flexm; this one knows format %d",
            message->format, DESCRIPTION_FORMAT);
    if (!message || !is_sound(message))
        return error_set(error, STATUS_CLUSTER, "the job's description is damaged");
    self->model = keep_string(self, message->model);
    self->model_location = keep_string(self, message->model_location);
    self->seed = message->seed;
    self->first_replication = message->first_replication;
    self->replications = message->replications;
    self->memory_limit_bytes = message->memory_limit_bytes;
    self->timeout_seconds = message->timeout_seconds;
    self->keeps_rows = message->keeps_rows;
    self->traces = message->traces;
    self->sites = message->sites;
    self->sample_interval = message->sample_interval;
    self->charted_scenarios = message->charted_scenarios;
    self->charted_replications = message->charted_replications;
    self->keeps_context = message->keeps_context;
    unpack_lists(self, message);
    return true;
}

bool job_unpack(Job *self, Bytes description, Error *error)
{
    DescriptionMessage *message = flex__experiment__description__unpack(
        NULL, description.length, (const uint8_t *)description.data);
    bool done = unpack_message(self, message, error);
    if (message)
        flex__experiment__description__free_unpacked(message, NULL);
    return done;
}

// Commands

// Quotes it for a POSIX shell, unless nothing in it is special there.
static void append_word(Buffer *out, const char *word)
{
    static const char PLAIN[] = "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ"
                                "0123456789_-+=.,:/@%";
    bool is_plain = *word && word[strspn(word, PLAIN)] == '\0';
    buffer_append_string(out, is_plain ? "" : "'");
    for (; *word; word++) {
        if (*word == '\'')
            buffer_append_string(out, "'\\'");
        buffer_append_byte(out, *word);
    }
    buffer_append_string(out, is_plain ? "" : "'");
}

// The flags that said where the context is kept.
static void append_store_flags(const Job *self, Buffer *out)
{
    static const char *const FLAGS[] = {"--store", "--cluster", "--key"};
    for (size_t i = 0; i < self->argument_count; i++) {
        const char *word = self->arguments[i];
        Bytes flag = {word, strcspn(word, "=")};
        bool is_wanted = false;
        for (size_t f = 0; f < COUNT_OF(FLAGS); f++)
            is_wanted |= bytes_are(flag, FLAGS[f]) ||
                         (i > 0 && strcmp(self->arguments[i - 1], FLAGS[f]) == 0);
        if (is_wanted) {
            buffer_append_byte(out, ' ');
            append_word(out, word);
        }
    }
}

void job_repeat_command(const Job *self, uint64_t task, Buffer *out)
{
    TaskPlace place = job_place(self, task);
    const Scenario *scenario = &self->scenarios[place.scenario];
    buffer_append_string(out, self->model[0] == '-' ? "flexm run ./" : "flexm run ");
    append_word(out, self->model);
    buffer_format(out, " --seed %" PRIu64 " --only-rep %" PRIu64, self->seed, place.replication);
    for (size_t i = 0; i < scenario->setting_count; i++) {
        buffer_append_string(out, " --set ");
        append_word(out, scenario->settings[i].name);
        buffer_append_byte(out, '=');
        append_word(out, scenario->settings[i].value);
    }
    if (scenario->layer) {
        buffer_append_string(out, " --layer ");
        append_word(out, scenario->layer);
    }
    if (find_context(self)) {
        buffer_append_string(out, self->keeps_context ? " --context " : " --from ");
        append_word(out, find_context(self)->name);
        append_store_flags(self, out);
    }
    if (self->memory_limit_bytes)
        buffer_format(out, " --memory %sM",
                      number_text((double)self->memory_limit_bytes / (1 << 20)).text);
    if (self->timeout_seconds > 0)
        buffer_format(out, " --timeout %s", number_text(self->timeout_seconds).text);
}

void job_command(const Job *self, Buffer *out)
{
    buffer_append_string(out, "flexm run");
    for (size_t i = 0; i < self->argument_count; i++) {
        buffer_append_byte(out, ' ');
        append_word(out, self->arguments[i]);
    }
}
