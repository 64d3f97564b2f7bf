// A request becomes the flags that `flexm run` would have been given. They go into the job, so the
// report shows a command that gives the same files.
#include <inttypes.h>
#include <sodium.h>
#include <stdio.h>

#include "common/memory.h"
#include "common/number.h"
#include "node/experiment/order.h"
#include "node/workbench/experiment_run.h"

// The most words of a command but for its lists.
enum { FIXED_ARGUMENT_LIMIT = 32 };

typedef struct {
    json_int_t replications;
    json_int_t seed;
    json_t *sets;
    json_t *sweeps;
    json_t *precisions;
    json_t *tables;
    const char *layer;
    Bytes scenarios; // Its data is NULL if there are none.
    const char *scenarios_name;
    double timeout_seconds;
    double sample_interval;
    int traces;
    int is_local;
} Body;

Model *experiment_compile(Workbench *workbench, Job *job, Inputs *inputs, Error *error)
{
    Buffer path = {0};
    bool is_saved = workbench_model_path(workbench, &path);
    job->model = job_keep(job, buffer_bytes(&path));
    buffer_release(&path);
    if (is_saved)
        return inputs_compile(inputs, job, error);
    error_format(error, STATUS_USAGE,
                 "An experiment runs the model's file, and this model has none yet. Save it in the "
                 "Edit view.");
    return NULL;
}

static bool is_list_of_texts(const json_t *list)
{
    for (size_t i = 0; i < json_array_size(list); i++) {
        if (!json_is_string(json_array_get(list, i)))
            return false;
    }
    return !list || json_is_array(list);
}

static bool is_object_of_texts(json_t *object)
{
    for (void *at = json_object_iter(object); at; at = json_object_iter_next(object, at)) {
        if (!json_is_string(json_object_iter_value(at)))
            return false;
    }
    return !object || json_is_object(object);
}

static bool decode_base64(const char *encoded, Arena *arena, Bytes *decoded)
{
    size_t length = strlen(encoded);
    unsigned char *bytes = arena_allocate(arena, length + 1);
    decoded->data = (const char *)bytes;
    return sodium_base642bin(bytes, length, encoded, length, "\r\n", &decoded->length, NULL,
                             sodium_base64_VARIANT_ORIGINAL) == 0;
}

static bool read_body(Request *request, Arena *arena, Body *body)
{
    const char *text = NULL, *encoded = NULL;
    json_t *replications = NULL;
    if (!request_unpack(request, "{s?o s?I s?o s?o s?o s?o s?s s?s s?s s?s s?F s?F s?b s?b !}",
                        "reps", &replications, "seed", &body->seed, "sets", &body->sets, "sweeps",
                        &body->sweeps, "precision", &body->precisions, "tables", &body->tables,
                        "layer", &body->layer, "scenarios", &text, "scenarios_base64", &encoded,
                        "scenarios_name", &body->scenarios_name, "timeout", &body->timeout_seconds,
                        "sample", &body->sample_interval, "trace", &body->traces, "local",
                        &body->is_local))
        return false;
    if (text)
        body->scenarios = bytes_of_string(text);
    if (encoded && (text || !decode_base64(encoded, arena, &body->scenarios)))
        return request_refuse(
            request, HTTP_BAD_REQUEST,
            "'scenarios_base64' must be Base64, and stands in place of 'scenarios'");
    body->replications = json_integer_value(replications);
    if (replications && (body->replications < 1 || body->replications > REPLICATION_LIMIT))
        return request_refuse(request, HTTP_BAD_REQUEST,
                              "'reps' must be a whole number from 1 to %d", REPLICATION_LIMIT);
    if (body->seed < 0 || body->timeout_seconds < 0 || body->sample_interval < 0)
        return request_refuse(request, HTTP_BAD_REQUEST,
                              "'seed', 'timeout' and 'sample' cannot be negative");
    if (!is_list_of_texts(body->sets) || !is_list_of_texts(body->sweeps) ||
        !is_list_of_texts(body->precisions))
        return request_refuse(request, HTTP_BAD_REQUEST,
                              "'sets', 'sweeps' and 'precision' must be lists of texts");
    return is_object_of_texts(body->tables) ||
           request_refuse(request, HTTP_BAD_REQUEST,
                          "'tables' must give the CSV text for each name");
}

// Each of these gives the job's own copy of what it adds.

static const char *add_word(Job *job, const char *word)
{
    return job->arguments[job->argument_count++] = job_keep(job, bytes_of_string(word));
}

static const char *add_flag(Job *job, const char *flag, const char *value)
{
    if (!value)
        return NULL;
    add_word(job, flag);
    return add_word(job, value);
}

static const char *const *add_flags(Job *job, const char *flag, const json_t *values)
{
    const char **kept = arena_allocate(&job->arena, json_array_size(values) * sizeof *kept);
    for (size_t i = 0; i < json_array_size(values); i++)
        kept[i] = add_flag(job, flag, json_string_value(json_array_get(values, i)));
    return kept;
}

static uint64_t add_whole_number(Job *job, const char *flag, uint64_t number)
{
    char text[24];
    snprintf(text, sizeof text, "%" PRIu64, number);
    add_flag(job, flag, text);
    return number;
}

static double add_number_if_any(Job *job, const char *flag, double number)
{
    if (number > 0)
        add_flag(job, flag, number_text(number).text);
    return number;
}

static ScenarioRequest order_scenarios(Job *job, const Body *body)
{
    ScenarioRequest request = {.set_count = json_array_size(body->sets),
                               .sweep_count = json_array_size(body->sweeps)};
    request.sets = add_flags(job, "--set", body->sets);
    request.sweeps = add_flags(job, "--sweep", body->sweeps);
    request.layer = add_flag(job, "--layer", body->layer);
    if (body->scenarios.data) {
        request.file_name = add_flag(job, "--scenarios", body->scenarios_name);
        request.file_contents = body->scenarios;
    }
    return request;
}

static Order order_of(ExperimentRun *run, const Body *body, uint64_t memory_bytes)
{
    Job *job = &run->job;
    Order order = {.precision_count = json_array_size(body->precisions),
                   .traces = body->traces,
                   .may_write_files = true};
    size_t listed =
        json_array_size(body->sets) + json_array_size(body->sweeps) + order.precision_count;
    job->arguments =
        arena_allocate(&job->arena, (FIXED_ARGUMENT_LIMIT + 2 * listed) * sizeof(char *));
    add_word(job, job->model);
    if (body->replications)
        order.replications = add_whole_number(job, "--reps", (uint64_t)body->replications);
    order.seed = add_whole_number(job, "--seed", (uint64_t)body->seed);
    order.scenarios = order_scenarios(job, body);
    order.precisions = add_flags(job, "--precision", body->precisions);
    if (memory_bytes)
        order.memory_bytes = add_whole_number(job, "--memory", memory_bytes);
    order.timeout_seconds = add_number_if_any(job, "--timeout", body->timeout_seconds);
    order.sample_interval = add_number_if_any(job, "--sample", body->sample_interval);
    if (order.traces)
        add_word(job, "--trace");
    add_flag(job, "--cluster", run->session.cluster_file);
    add_flag(job, "--key", run->session.key_file);
    if (!run->session.cluster_file)
        add_flag(job, "--store", run->session.store_folder);
    add_flag(job, "--out", "results");
    return order;
}

static void add_tables(Job *job, json_t *tables)
{
    for (void *at = json_object_iter(tables); at; at = json_object_iter_next(tables, at)) {
        Bytes contents = bytes_of_string(json_string_value(json_object_iter_value(at)));
        job_add_file(job, (JobFile){FILE_TABLE, json_object_iter_key(at), contents, NULL});
    }
}

bool experiment_run_order(ExperimentRun *self, Workbench *workbench, Request *request)
{
    const WorkbenchOptions *options = workbench_options(workbench);
    Body body = {.seed = (json_int_t)options->seed, .scenarios_name = "scenarios.csv"};
    if (!read_body(request, &self->job.arena, &body))
        return false;
    if (!body.is_local)
        self->session = (SessionOptions){.cluster_file = options->cluster_file,
                                         .key_file = options->key_file,
                                         .via = options->via};
    self->session.store_folder = options->store_folder;
    self->session.saves = job_saves_new(&self->session);
    Error error;
    Model *model = experiment_compile(workbench, &self->job, self->inputs, &error);
    if (!model)
        return request_fail(request, &error);
    Order order = order_of(self, &body, options->memory_bytes);
    add_tables(&self->job, body.tables);
    bool is_made =
        order_fill_job(&order, &self->job, model, self->inputs, &self->warnings, &error) &&
        job_saves_pin(self->session.saves, &self->job, model, &error);
    model_destroy(model);
    return is_made || request_fail(request, &error);
}
