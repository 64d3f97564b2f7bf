// The routes under /api/experiment, which docs/workbench-experiments.md lists.
#include <stdlib.h>

#include "common/memory.h"
#include "node/experiment/summary.h"
#include "node/workbench/experiment_run.h"

enum { RUNNING_LIMIT = 4, KEPT_LIMIT = 8, ORDER_BYTES_LIMIT = 32 << 20 };

typedef struct {
    Workbench *workbench;
    pthread_mutex_t lock;            // Guards the rest, and is taken before any run's.
    ExperimentRun *runs[KEPT_LIMIT]; // Oldest first.
    size_t run_count;
    int64_t last_id;
} Experiments;

static void publish(Experiments *self)
{
    json_t *briefs = json_array();
    for (size_t i = 0; i < self->run_count; i++) {
        pthread_mutex_lock(&self->runs[i]->lock);
        json_array_append_new(briefs, experiment_run_brief(self->runs[i]));
        pthread_mutex_unlock(&self->runs[i]->lock);
    }
    workbench_publish(self->workbench, "experiments", json_pack("{so}", "runs", briefs));
}

static void hear_of_change(void *context)
{
    Experiments *self = context;
    pthread_mutex_lock(&self->lock);
    publish(self);
    pthread_mutex_unlock(&self->lock);
}

static void *start(Workbench *workbench, Error *error)
{
    (void)error;
    Experiments *self = memory_new(1, sizeof *self);
    self->workbench = workbench;
    pthread_mutex_init(&self->lock, NULL);
    publish(self);
    return self;
}

static void stop(void *state)
{
    Experiments *self = state;
    pthread_mutex_lock(&self->lock);
    size_t count = self->run_count;
    self->run_count = 0;
    pthread_mutex_unlock(&self->lock);
    for (size_t i = 0; i < count; i++)
        self->runs[i]->must_stop = true;
    for (size_t i = 0; i < count; i++)
        experiment_run_destroy(self->runs[i]);
    pthread_mutex_destroy(&self->lock);
    free(self);
}

static void get_model(void *state, Request *request)
{
    Experiments *self = state;
    Job job = {0};
    Inputs *inputs = inputs_new();
    Error error;
    Model *model = experiment_compile(self->workbench, &job, inputs, &error);
    if (model) {
        request_reply(request,
                      experiment_describe_model(workbench_options(self->workbench), model));
        model_destroy(model);
    } else {
        request_fail(request, &error);
    }
    inputs_destroy(inputs);
    job_release(&job);
}

// Starting

static bool is_running(ExperimentRun *run)
{
    pthread_mutex_lock(&run->lock);
    bool is_running = run->state == RUN_RUNNING;
    pthread_mutex_unlock(&run->lock);
    return is_running;
}

static size_t count_running(const Experiments *self)
{
    size_t count = 0;
    for (size_t i = 0; i < self->run_count; i++)
        count += is_running(self->runs[i]);
    return count;
}

// Gives the run that had to make room, or NULL.
static ExperimentRun *keep(Experiments *self, ExperimentRun *run)
{
    ExperimentRun *dropped = NULL;
    if (self->run_count == KEPT_LIMIT) {
        size_t oldest = 0;
        while (is_running(self->runs[oldest]))
            oldest++;
        dropped = self->runs[oldest];
        for (self->run_count--; oldest < self->run_count; oldest++)
            self->runs[oldest] = self->runs[oldest + 1];
    }
    self->runs[self->run_count++] = run;
    return dropped;
}

// Gives a run that is no longer wanted, or NULL: this one if it could not start.
static ExperimentRun *admit(Experiments *self, ExperimentRun *run, Request *request)
{
    if (count_running(self) >= RUNNING_LIMIT) {
        request_refuse(request, HTTP_CONFLICT,
                       "%d experiments are running already; cancel one first", RUNNING_LIMIT);
        return run;
    }
    run->id = ++self->last_id;
    run->tell = hear_of_change;
    run->context = self;
    Error error;
    if (!experiment_run_start(run, &error)) {
        request_fail(request, &error);
        return run;
    }
    ExperimentRun *dropped = keep(self, run);
    publish(self);
    request_reply(request, json_pack("{sI}", "id", (json_int_t)run->id));
    return dropped;
}

static void post_run(void *state, Request *request)
{
    Experiments *self = state;
    ExperimentRun *run = experiment_run_new();
    if (experiment_run_order(run, self->workbench, request)) {
        pthread_mutex_lock(&self->lock);
        run = admit(self, run, request);
        pthread_mutex_unlock(&self->lock);
    }
    experiment_run_destroy(run); // Without the lock, which its thread may be waiting for.
}

// Asking about one run

typedef void RunHandler(ExperimentRun *run, Request *request);

static void handle_locked(Experiments *self, int64_t id, Request *request, RunHandler *handle)
{
    pthread_mutex_lock(&self->lock);
    ExperimentRun *run = NULL;
    for (size_t i = 0; i < self->run_count; i++)
        run = self->runs[i]->id == id ? self->runs[i] : run;
    if (run) {
        pthread_mutex_lock(&run->lock);
        handle(run, request);
        pthread_mutex_unlock(&run->lock);
    } else {
        request_refuse(request, HTTP_NOT_FOUND,
                       "no experiment has that id; only the last %d are kept", KEPT_LIMIT);
    }
    pthread_mutex_unlock(&self->lock);
}

static int64_t asked_id(const Request *request)
{
    const char *id = request_argument(request, "id");
    return id ? strtoll(id, NULL, 10) : 0;
}

static void reply_detail(ExperimentRun *run, Request *request)
{
    request_reply(request, experiment_run_detail(run, request_argument(request, "measure")));
}

static void reply_summary(ExperimentRun *run, Request *request)
{
    Buffer text = {0};
    summary_json(collector_results(run->collector), collector_notes(run->collector), &text);
    request_reply_bytes(request, "application/json", NULL, buffer_bytes(&text));
    buffer_release(&text);
}

static bool has_file(const ExperimentRun *run, const char *name)
{
    json_t *files = experiment_run_files(run);
    bool is_listed = false;
    for (size_t i = 0; i < json_array_size(files); i++)
        is_listed |= strcmp(json_string_value(json_array_get(files, i)), name) == 0;
    json_decref(files);
    return is_listed;
}

static void reply_file(ExperimentRun *run, Request *request)
{
    const char *name = request_argument(request, "name");
    if (!name || !has_file(run, name)) {
        request_refuse(request, HTTP_NOT_FOUND, "%s",
                       run->state == RUN_DONE ? "the experiment has no file of that name"
                                              : "only an experiment that is done has files");
        return;
    }
    Buffer path = {0};
    buffer_format(&path, "%s/%s", run->folder.data, name);
    if (strcmp(name, "report.html") == 0 && request_argument(request, "inline"))
        request_reply_file(request, "text/html; charset=utf-8", NULL, path.data);
    else
        request_reply_file(request, "application/octet-stream", name, path.data);
    buffer_release(&path);
}

static void cancel(ExperimentRun *run, Request *request)
{
    run->must_stop = true;
    request_reply(request, json_object());
}

static void get_run(void *state, Request *request)
{
    handle_locked(state, asked_id(request), request, reply_detail);
}

static void get_summary(void *state, Request *request)
{
    handle_locked(state, asked_id(request), request, reply_summary);
}

static void get_file(void *state, Request *request)
{
    handle_locked(state, asked_id(request), request, reply_file);
}

static void post_cancel(void *state, Request *request)
{
    json_int_t id;
    if (request_unpack(request, "{sI}", "id", &id))
        handle_locked(state, id, request, cancel);
}

static const Route ROUTES[] = {
    {"GET", "/api/experiment/model", get_model, 0},
    {"POST", "/api/experiment/run", post_run, ORDER_BYTES_LIMIT},
    {"GET", "/api/experiment/run", get_run, 0},
    {"GET", "/api/experiment/summary", get_summary, 0},
    {"GET", "/api/experiment/file", get_file, 0},
    {"POST", "/api/experiment/cancel", post_cancel, 0},
};

const Part experiment_part = {start, stop, ROUTES, COUNT_OF(ROUTES)};
