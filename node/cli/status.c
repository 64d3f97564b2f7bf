// flexm status: asks each node how it is.
#include <math.h>
#include <poll.h>
#include <stdio.h>

#include "common/memory.h"
#include "node/cli/cluster_options.h"
#include "node/cli/commands.h"
#include "node/daemon/status_view.h"
#include "node/daemon/waiting.h"
#include "node/experiment/summary.h"

enum { RETRY_MS = 50 };

static const double LONGEST_WAIT_SECONDS = 1e9;

static void print_view(const Survey *survey, bool as_json)
{
    Buffer text = {0};
    if (as_json)
        summary_json_append(status_view_json(survey), &text);
    else
        status_view_text(survey, &text);
    fputs(buffer_string(&text), stdout);
    buffer_release(&text);
}

// Gives the number of nodes that answered the last time.
static size_t await_wholeness(Survey *survey, double seconds, Buffer *faults)
{
    uint64_t deadline_ms = clock_now_ms() + (uint64_t)(fmin(seconds, LONGEST_WAIT_SECONDS) * 1000);
    for (;;) {
        size_t answered = survey_take(survey);
        buffer_truncate(faults, 0);
        survey_list_faults(survey, faults);
        if (faults->length == 0 || clock_now_ms() >= deadline_ms ||
            connection_is_shut_out(survey->connection))
            return answered;
        poll(NULL, 0, RETRY_MS);
    }
}

static bool report(Survey *survey, double wait_seconds, bool as_json, Error *error)
{
    Buffer faults = {0};
    size_t answered = await_wholeness(survey, wait_seconds, &faults);
    bool has_waited_in_vain = wait_seconds > 0 && faults.length > 0;
    if (answered == 0) {
        connection_explain(survey->connection, error);
    } else {
        print_view(survey, as_json);
        error_format(error, STATUS_CLUSTER, "the cluster is not whole after %g s:%s", wait_seconds,
                     buffer_string(&faults));
    }
    buffer_release(&faults);
    return answered > 0 && !has_waited_in_vain;
}

Status command_status(int argc, char **argv)
{
    static const char *const FORMATS[] = {"table", "json", NULL};
    ConnectionOptions flags = {0};
    double wait_seconds = 0;
    int format = 0;
    const Option options[] = {
        cluster_option(&flags.cluster_file),
        user_key_option(&flags.key_file),
        {"wait", "SECONDS",
         "Wait until every node answers and every store node counts toward a majority",
         .positive = &wait_seconds},
        {"format", "FORM", "table (the default) or json", .choice = &format, .choices = FORMATS},
    };
    const Usage usage = {"status", "Shows a cluster's nodes, loops, load and store.",
                         "flexm status --cluster lab/cluster.yaml --wait 30", options,
                         COUNT_OF(options)};
    Status status;
    if (!options_parse(&usage, argc, argv, &status))
        return status;
    Error error;
    Survey *survey = survey_new(&flags, &error);
    bool done = survey && report(survey, wait_seconds, format == 1, &error);
    survey_destroy(survey);
    return done ? STATUS_DONE : error_print(&error);
}
