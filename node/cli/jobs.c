// flexm jobs, attach and cancel: the jobs that a cluster has in its store.
#include <inttypes.h>
#include <jansson.h>
#include <stdio.h>
#include <time.h>

#include "common/memory.h"
#include "node/cli/cluster_options.h"
#include "node/cli/commands.h"
#include "node/cli/follow.h"
#include "node/daemon/errand.h"
#include "node/experiment/grid.h"

static const char *const STATE_NAMES[] = {[JOB_RUNNING] = "running",
                                          [JOB_COMPLETED] = "completed",
                                          [JOB_FAILED] = "failed",
                                          [JOB_CANCELLED] = "cancelled"};

static const char *state_name(JobState state)
{
    return state < COUNT_OF(STATE_NAMES) ? STATE_NAMES[state] : "unknown";
}

static void print_table(const JobSummary *jobs, size_t count)
{
    static const char *const HEADER[] = {"job",  "state",     "tasks done", "priority",
                                         "user", "submitted", "owner",      "title"};
    Grid grid = {.column_count = COUNT_OF(HEADER)};
    for (size_t i = 0; i < COUNT_OF(HEADER); i++)
        grid_add_text(&grid, bytes_of_string(HEADER[i]));
    for (const JobSummary *job = jobs; job < jobs + count; job++) {
        time_t seconds = (time_t)(job->submitted_ms / 1000);
        struct tm calendar;
        char submitted[40] = "";
        if (localtime_r(&seconds, &calendar))
            strftime(submitted, sizeof submitted, "%F %R", &calendar);
        grid_add_text(&grid, bytes_of_string(job->id));
        grid_add_text(&grid, bytes_of_string(state_name(job->state)));
        grid_add_format(&grid, "%" PRIu64 " of %" PRIu64, job->tasks_done, job->task_count);
        grid_add_format(&grid, "%" PRId32, job->priority);
        grid_add_text(&grid, bytes_of_string(job->submitter));
        grid_add_text(&grid, bytes_of_string(submitted));
        grid_add_text(&grid, bytes_of_string(job->owner));
        grid_add_text(&grid, bytes_of_string(job->title));
    }
    Buffer text = {0};
    grid_finish(&grid, &text);
    fputs(count ? text.data + strspn(text.data, "\n") : "No jobs.\n", stdout);
    buffer_release(&text);
}

static void print_json(const JobSummary *jobs, size_t count)
{
    json_t *array = json_array();
    for (const JobSummary *job = jobs; job < jobs + count; job++) {
        // A title that is not UTF-8 becomes null.
        json_array_append_new(
            array, json_pack("{ss ss sI sI si ss sI ss? so?}", "id", job->id, "state",
                             state_name(job->state), "tasks", (json_int_t)job->task_count, "done",
                             (json_int_t)job->tasks_done, "priority", job->priority, "user",
                             job->submitter, "submitted_ms", (json_int_t)job->submitted_ms, "owner",
                             job->owner[0] ? job->owner : NULL, "title", json_string(job->title)));
    }
    json_dumpf(array, stdout, JSON_INDENT(2));
    putchar('\n');
    json_decref(array);
}

static Status list_jobs(const SessionOptions *flags, bool as_json)
{
    Error error;
    Errand *errand = errand_new(flags, &error);
    if (errand)
        client_list(errand_client(errand), clock_now_ms());
    bool done = errand && errand_settle(errand, &error);
    if (done) {
        size_t count;
        const JobSummary *jobs = client_jobs(errand_client(errand), &count);
        (as_json ? print_json : print_table)(jobs, count);
    }
    errand_destroy(errand);
    return done ? STATUS_DONE : error_print(&error);
}

typedef void JobOrder(Client *client, const char *job, uint64_t now_ms);

static bool give_order(const SessionOptions *flags, JobOrder *order, const char *job,
                       JobState *state, Error *error)
{
    Errand *errand = errand_new(flags, error);
    if (!errand)
        return false;
    order(errand_client(errand), job, clock_now_ms());
    bool done = errand_settle(errand, error);
    *state = client_job_state(errand_client(errand));
    errand_destroy(errand);
    return done;
}

static Status delete_job(const SessionOptions *flags, const char *job)
{
    Error error;
    JobState state;
    if (!give_order(flags, client_delete, job, &state, &error))
        return error_print(&error);
    printf("Deleted job %s and its results.\n", job);
    return STATUS_DONE;
}

Status command_jobs(int argc, char **argv)
{
    static const char *const FORMATS[] = {"table", "json", NULL};
    SessionOptions flags = {0};
    const char *verb = NULL;
    const char *job = NULL;
    int format = 0;
    const Option options[] = {
        {NULL, "delete", "Delete a job of yours that has ended, with its results", .text = &verb},
        {NULL, "JOB", "The job to delete", .text = &job},
        cluster_option(&flags.cluster_file),
        user_key_option(&flags.key_file),
        via_option(&flags.via),
        {"format", "FORM", "table (the default) or json", .choice = &format, .choices = FORMATS},
    };
    const Usage usage = {"jobs", "Lists a cluster's jobs, oldest first, or deletes one.",
                         "flexm jobs --cluster lab/cluster.yaml\n"
                         "flexm jobs delete JOB --cluster lab/cluster.yaml",
                         options, COUNT_OF(options)};
    Status status;
    if (!options_parse(&usage, argc, argv, &status))
        return status;
    if (verb && strcmp(verb, "delete") != 0)
        return options_refuse("jobs", "expected 'delete JOB' or nothing, not '%s'", verb);
    if (verb && !job)
        return options_refuse("jobs", "'delete' needs a job's id");
    return verb ? delete_job(&flags, job) : list_jobs(&flags, format == 1);
}

static Option job_option(const char **job)
{
    return (Option){NULL, "JOB", "The job's id, as 'flexm jobs' lists it", .text = job,
                    .required = true};
}

Status command_cancel(int argc, char **argv)
{
    SessionOptions flags = {0};
    const char *job = NULL;
    const Option options[] = {job_option(&job), cluster_option(&flags.cluster_file),
                              user_key_option(&flags.key_file), via_option(&flags.via)};
    const Usage usage = {"cancel", "Stops a job that you submitted.",
                         "flexm cancel JOB --cluster lab/cluster.yaml", options, COUNT_OF(options)};
    Status status;
    if (!options_parse(&usage, argc, argv, &status))
        return status;
    Error error;
    JobState state;
    if (!give_order(&flags, client_cancel, job, &state, &error))
        return error_print(&error);
    if (state == JOB_CANCELLED)
        printf("Cancelled job %s.\n", job);
    else
        printf("Job %s had already %s.\n", job, state_name(state));
    return STATUS_DONE;
}

Status command_attach(int argc, char **argv)
{
    SessionOptions flags = {0};
    const char *job = NULL;
    OutputFlags output = {0};
    Option shared[OUTPUT_OPTION_COUNT];
    output_options(&output, shared);
    const Option options[] = {
        job_option(&job),
        cluster_option(&flags.cluster_file),
        user_key_option(&flags.key_file),
        via_option(&flags.via),
        {.group = shared, .group_count = OUTPUT_OPTION_COUNT},
    };
    const Usage usage = {"attach",
                         "Waits for a job that you submitted, and gives what 'flexm run' would\n"
                         "have. Ctrl-C leaves the job running.",
                         "flexm attach JOB --cluster lab/cluster.yaml --out results", options,
                         COUNT_OF(options)};
    Status status;
    if (!options_parse(&usage, argc, argv, &status))
        return status;
    Inputs *inputs = inputs_new();
    flags.find_input = inputs_find;
    flags.input_context = inputs;
    Error error;
    Session *session = session_attach(&flags, job, &error);
    status = session ? follow_attached_job(&flags, session, inputs, &output) : error_print(&error);
    session_destroy(session);
    inputs_destroy(inputs);
    return status;
}
