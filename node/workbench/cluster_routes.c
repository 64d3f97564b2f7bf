// The routes under /api/cluster, which docs/workbench-experiments.md lists.
#include "common/memory.h"
#include "node/workbench/cluster_watch.h"
#include "node/workbench/workbench.h"

static void *start(Workbench *workbench, Error *error)
{
    (void)error;
    const WorkbenchOptions *options = workbench_options(workbench);
    return cluster_watch_new(options->cluster_file, options->key_file);
}

static void stop(void *state)
{
    cluster_watch_destroy(state);
}

static void reply_or_fail(Request *request, json_t *value, const Error *error)
{
    if (value)
        request_reply(request, value);
    else
        request_fail(request, error);
}

static void get_status(void *state, Request *request)
{
    Error error;
    reply_or_fail(request, cluster_watch_look(state, &error), &error);
}

static void get_example(void *state, Request *request)
{
    (void)state;
    const char *topology = request_argument(request, "topology");
    const char *stopped = request_argument(request, "stopped");
    Error error;
    json_t *example =
        cluster_watch_example(topology ? topology : "", stopped ? stopped : "", &error);
    reply_or_fail(request, example, &error);
}

static const Route ROUTES[] = {
    {"GET", "/api/cluster/status", get_status, 0},
    {"GET", "/api/cluster/example", get_example, 0},
};

const Part cluster_part = {start, stop, ROUTES, COUNT_OF(ROUTES)};
