#include "node/workbench/experiment_run.h"

#include <errno.h>
#include <ftw.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>

#include "common/clock.h"
#include "common/memory.h"

enum {
    WAKE_MS = 50,
    TELL_INTERVAL_MS = 200,
    SHOWN_BYTES_LIMIT = 16 << 10,
    OPEN_FOLDER_LIMIT = 4,
};

// Milestones are evenly spaced on the logarithmic axis that shows them, and so are never many.
static const double MILESTONE_RATIO = 1.12;

ExperimentRun *experiment_run_new(void)
{
    ExperimentRun *self = memory_new(1, sizeof *self);
    self->inputs = inputs_new();
    pthread_mutex_init(&self->lock, NULL);
    return self;
}

static int remove_entry(const char *path, const struct stat *status, int kind, struct FTW *place)
{
    (void)status, (void)kind, (void)place;
    return remove(path);
}

void experiment_run_destroy(ExperimentRun *self)
{
    if (!self)
        return;
    self->must_stop = true;
    if (self->is_started)
        pthread_join(self->thread, NULL);
    collector_destroy(self->collector);
    if (self->folder.length > 0)
        nftw(self->folder.data, remove_entry, OPEN_FOLDER_LIMIT, FTW_DEPTH | FTW_PHYS);
    for (size_t i = 0; i < self->milestone_count; i++)
        free(self->milestones[i].outcomes);
    free(self->milestones);
    Buffer *texts[] = {&self->folder, &self->failure, &self->trouble, &self->warnings,
                       &self->shown};
    for (size_t i = 0; i < COUNT_OF(texts); i++)
        buffer_release(texts[i]);
    job_saves_destroy(self->session.saves);
    inputs_destroy(self->inputs);
    job_release(&self->job);
    pthread_mutex_destroy(&self->lock);
    free(self);
}

static void keep_shown(void *context, Bytes text)
{
    Buffer *shown = &((ExperimentRun *)context)->shown;
    size_t room = SHOWN_BYTES_LIMIT - shown->length;
    buffer_append(shown, text.data, text.length < room ? text.length : room);
}

static void keep_warning(void *context, Bytes report)
{
    Buffer *warnings = &((ExperimentRun *)context)->warnings;
    buffer_append(warnings, report.data, report.length);
    if (report.length > 0 && report.data[report.length - 1] != '\n')
        buffer_append_byte(warnings, '\n');
}

static bool is_at_milestone(const ExperimentRun *self, const Results *results)
{
    uint64_t last =
        self->milestone_count ? self->milestones[self->milestone_count - 1].replications : 1;
    return results->task_count % self->job.scenario_count == 0 &&
           (double)results_replications(results) >= (double)last * MILESTONE_RATIO;
}

static void add_milestone(ExperimentRun *self, const Results *results)
{
    size_t scenarios = milestone_scenario_count(&self->job);
    size_t measures = results->measure_count < MILESTONE_MEASURE_LIMIT ? results->measure_count
                                                                       : MILESTONE_MEASURE_LIMIT;
    Outcome *outcomes = memory_new(measures * scenarios, sizeof *outcomes);
    for (size_t i = 0; i < measures; i++)
        memcpy(outcomes + i * scenarios, results->measures[i].outcomes,
               scenarios * sizeof *outcomes);
    self->milestones = memory_reserve(self->milestones, &self->milestone_capacity,
                                      self->milestone_count + 1, sizeof *self->milestones);
    self->milestones[self->milestone_count++] =
        (Milestone){results_replications(results), measures, outcomes};
}

static CollectorState take_next(ExperimentRun *self, Session *session, Error *error)
{
    Piece piece;
    SessionEvent event = session_next(session, WAKE_MS, &piece, error);
    pthread_mutex_lock(&self->lock);
    CollectorState state = collecting_take(self->collector, event, &piece, error);
    const Results *results = collector_results(self->collector);
    if (is_at_milestone(self, results))
        add_milestone(self, results);
    pthread_mutex_unlock(&self->lock);
    return state;
}

static void tell_of_progress(ExperimentRun *self, const Session *session)
{
    const char *trouble = session_trouble(session);
    pthread_mutex_lock(&self->lock);
    double expected = collecting_expected_tasks(collector_results(self->collector));
    self->progress = fmin(1, session_progress(session) / expected);
    self->elapsed_ms = clock_now_ms() - self->started_ms;
    buffer_truncate(&self->trouble, 0);
    buffer_append_string(&self->trouble, trouble ? trouble : "");
    pthread_mutex_unlock(&self->lock);
    self->tell(self->context);
}

static CollectorState collect(ExperimentRun *self, Session *session, Error *error)
{
    CollectorState state = COLLECTOR_GOES_ON;
    uint64_t tell_at_ms = clock_now_ms() + TELL_INTERVAL_MS;
    while (state == COLLECTOR_GOES_ON && !self->must_stop) {
        state = take_next(self, session, error);
        if (clock_now_ms() >= tell_at_ms) {
            tell_of_progress(self, session);
            tell_at_ms = clock_now_ms() + TELL_INTERVAL_MS;
        }
    }
    return state;
}

static void end_as(ExperimentRun *self, RunState state)
{
    pthread_mutex_lock(&self->lock);
    self->state = state;
    if (state == RUN_DONE)
        self->progress = 1;
    self->elapsed_ms = clock_now_ms() - self->started_ms;
    buffer_truncate(&self->trouble, 0);
    pthread_mutex_unlock(&self->lock);
    self->tell(self->context);
}

static void fail(ExperimentRun *self, CollectorState state, const Error *error)
{
    pthread_mutex_lock(&self->lock);
    buffer_append_string(&self->failure, error->message);
    if (state == COLLECTOR_TASK_FAILED) {
        buffer_append_byte(&self->failure, '\n');
        collecting_explain_failure(collector_results(self->collector), &self->failure);
    }
    pthread_mutex_unlock(&self->lock);
    end_as(self, RUN_FAILED);
}

static bool finish(ExperimentRun *self, const Session *session, const JobRequest *request,
                   Error *error)
{
    bool is_local = !self->session.cluster_file;
    const char *job_id = session_job_id(session);
    pthread_mutex_lock(&self->lock);
    bool is_written = collector_finish(self->collector, is_local ? NULL : job_id, error);
    pthread_mutex_unlock(&self->lock);
    JobSaves *saves = collecting_saves_to_commit(&self->session, request);
    return is_written && collecting_commit(saves, session, self->collector, error);
}

static void follow(ExperimentRun *self, Session *session, const JobRequest *request)
{
    Error error, untold;
    CollectorState state = collect(self, session, &error);
    // The page hears of a cancellation first, since a cluster in trouble may be slow to.
    if (state == COLLECTOR_GOES_ON)
        end_as(self, RUN_CANCELLED);
    if (!collecting_release(session, state, &error, true, &untold))
        fprintf(stderr, "flexm: warning: job %s may still be running: %s\n",
                session_job_id(session), untold.message);
    bool is_complete = state == COLLECTOR_COMPLETE || state == COLLECTOR_PRECISE;
    if (is_complete && finish(self, session, request, &error))
        end_as(self, RUN_DONE);
    else if (state != COLLECTOR_GOES_ON)
        fail(self, state, &error);
}

static void *submit_and_follow(void *argument)
{
    ExperimentRun *self = argument;
    Buffer description = {0};
    SessionOptions options = self->session;
    JobRequest request = collecting_request(&self->job, self->inputs, &options, &description);
    Error error;
    Session *session = session_submit(&options, &request, &error);
    if (session)
        follow(self, session, &request);
    else
        fail(self, COLLECTOR_FAILED, &error);
    session_destroy(session);
    buffer_release(&description);
    return NULL;
}

static bool make_folder(Buffer *folder, Error *error)
{
    const char *parent = getenv("TMPDIR");
    parent = parent && *parent ? parent : "/tmp";
    buffer_format(folder, "%s/flexm-experiment-XXXXXX", parent);
    if (mkdtemp(folder->data))
        return true;
    buffer_truncate(folder, 0);
    return error_set(error, STATUS_USAGE, "cannot make a folder for the results in %s: %s", parent,
                     strerror(errno));
}

bool experiment_run_start(ExperimentRun *self, Error *error)
{
    if (!make_folder(&self->folder, error))
        return false;
    const CollectorOptions options = {.folder = self->folder.data,
                                      .inputs = self->inputs,
                                      .context = self,
                                      .show = keep_shown,
                                      .warn = keep_warning};
    self->collector = collector_new(&self->job, &options, error);
    if (!self->collector)
        return false;
    self->started_ms = clock_now_ms();
    int code = pthread_create(&self->thread, NULL, submit_and_follow, self);
    self->is_started = code == 0;
    return self->is_started ||
           error_set(error, STATUS_CLUSTER, "cannot start a thread: %s", strerror(code));
}
