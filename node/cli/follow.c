#include "node/cli/follow.h"

#include <math.h>
#include <signal.h>

#include "common/number.h"
#include "node/cli/interrupt.h"
#include "node/cli/terminal.h"
#include "node/daemon/collecting.h"
#include "node/experiment/summary.h"
#include "node/slurm/allocation.h"

enum { WAKE_MS = 100 };

typedef struct {
    const Job *job;
    const OutputFlags *flags;
    bool is_ours;           // We submitted it, so it should not outlive our interest in it.
    Allocation *allocation; // Or NULL. Its cluster ends with this command, and the job with it.
    JobSaves *saves;        // NULL if it is for the job's owner to commit them.
    Session *session;
    Collector *collector;
    Terminal terminal;
    Buffer trouble; // As last told.
    Error error;
} Follower;

void output_options(OutputFlags *flags, Option options[OUTPUT_OPTION_COUNT])
{
    static const char *const FORMATS[] = {"table", "csv", "json", "none", NULL};
    const Option all[OUTPUT_OPTION_COUNT] = {
        {"format", "FORM", "The summary as table (the default), csv, json or none",
         .choice = &flags->format, .choices = FORMATS},
        {"out", "DIR", "Write the CSV files, report.html and run.json there",
         .text = &flags->folder},
        {"trace", NULL, "Also write every event, to events.csv", .flag = &flags->traces},
        {"sample", "T",
         "Also write each line's length, busy count and track every T, to samples.csv",
         .positive = &flags->sample_interval},
    };
    memcpy(options, all, sizeof all);
}

static void draw_progress(Follower *self)
{
    const Results *results = collector_results(self->collector);
    double total = collecting_expected_tasks(results);
    double done = session_progress(self->session);
    char detail[96] = "";
    bool is_guess = self->job->precision_count > 0;
    bool can_tell = !is_guess || results_replications(results) >= PRECISION_LEAST_REPLICATIONS;
    if (!can_tell)
        snprintf(detail, sizeof detail, "%.0f replications", floor(done));
    else if (total > 1)
        snprintf(detail, sizeof detail, "%.0f of %s%.0f replications", floor(fmin(done, total)),
                 is_guess ? "about " : "", total);
    progress_draw(&self->terminal.progress, can_tell ? done / total : 0, detail);
}

static void tell_of_trouble(Follower *self)
{
    const char *trouble = session_trouble(self->session);
    Buffer line = {0};
    if (trouble)
        buffer_format(&line, "flexm: %s", trouble);
    if (trouble && !bytes_equal(buffer_bytes(&line), buffer_bytes(&self->trouble)))
        terminal_warn(&self->terminal, buffer_bytes(&line));
    buffer_release(&self->trouble);
    self->trouble = line;
}

static CollectorState collect(Follower *self)
{
    CollectorState state = COLLECTOR_GOES_ON;
    while (state == COLLECTOR_GOES_ON && !interrupt_requested()) {
        Piece piece;
        SessionEvent event = session_next(self->session, WAKE_MS, &piece, &self->error);
        state = collecting_take(self->collector, event, &piece, &self->error);
        if (event == SESSION_WAITING) {
            fflush(self->terminal.shown_to);
            tell_of_trouble(self);
            if (self->allocation && !allocation_check(self->allocation, &self->error))
                return COLLECTOR_FAILED;
        }
        if (progress_is_due(&self->terminal.progress))
            draw_progress(self);
    }
    return state;
}

static Status print_task_failure(const Follower *self)
{
    Status status = error_print(&self->error);
    Buffer explanation = {0};
    collecting_explain_failure(collector_results(self->collector), &explanation);
    fputs(buffer_string(&explanation), stderr);
    buffer_release(&explanation);
    return status;
}

static void print_summary(const Follower *self)
{
    const Results *results = collector_results(self->collector);
    const Names *notes = collector_notes(self->collector);
    Format format = (Format)self->flags->format;
    Buffer text = {0};
    if (format == FORMAT_TABLE)
        summary_table(results, notes, &text);
    else if (format == FORMAT_CSV)
        summary_csv(results, &text);
    else if (format == FORMAT_JSON)
        summary_json(results, notes, &text);
    if (format == FORMAT_TABLE && text.length > 0 && self->terminal.has_shown)
        putchar('\n');
    fwrite(buffer_string(&text), 1, text.length, stdout);
    fflush(stdout);
    buffer_release(&text);
    for (size_t i = 0; (format == FORMAT_CSV || format == FORMAT_JSON) && i < notes->count; i++)
        fprintf(stderr, "flexm: note: %s\n", notes->items[i].data);
    if (format == FORMAT_TABLE && self->flags->folder)
        fprintf(stderr, "\nWrote the results to %s; open report.html there.\n",
                self->flags->folder);
}

// The job's work is no longer wanted, or is complete. If the cluster cannot be told, it only goes
// on for longer than it need.
static void release_job(Follower *self, CollectorState state)
{
    Error error;
    if (!collecting_release(self->session, state, &self->error, self->is_ours, &error))
        fprintf(stderr, "flexm: warning: job %s may still be running: %s\n",
                session_job_id(self->session), error.message);
}

static Status follow(Follower *self, bool is_local)
{
    CollectorState state = collect(self);
    buffer_release(&self->trouble);
    self->terminal.is_closing = true;
    progress_pause(&self->terminal.progress, true);
    if (!self->allocation)
        release_job(self, state);
    else if (state == COLLECTOR_FAILED && self->error.status == STATUS_CLUSTER)
        *strchrnul(self->error.message, '\n') = '\0'; // The rest is advice to attach later.
    if (state == COLLECTOR_GOES_ON) {
        fflush(stdout);
        fprintf(stderr, "flexm: interrupted%s\n", self->is_ours ? "" : "; the job goes on");
        return STATUS_INTERRUPTED;
    }
    if (state == COLLECTOR_TASK_FAILED)
        return print_task_failure(self);
    const char *job_id = is_local ? NULL : session_job_id(self->session);
    if (state == COLLECTOR_FAILED || !collector_finish(self->collector, job_id, &self->error))
        return error_print(&self->error);
    print_summary(self);
    if (!collecting_commit(self->saves, self->session, self->collector, &self->error))
        return error_print(&self->error);
    return STATUS_DONE;
}

static bool prepare(Follower *self, Inputs *inputs)
{
    Format format = (Format)self->flags->format;
    terminal_start(&self->terminal,
                   format == FORMAT_CSV || format == FORMAT_JSON ? stderr : stdout);
    interrupt_catch();
    // A reader such as `head` that stops early should not cost the files.
    if (self->flags->folder)
        signal(SIGPIPE, SIG_IGN);
    CollectorOptions options = {.folder = self->flags->folder,
                                .inputs = inputs,
                                .context = &self->terminal,
                                .show = terminal_show,
                                .warn = terminal_warn,
                                .image = self->flags->image};
    self->collector = collector_new(self->job, &options, &self->error);
    return self->collector != NULL;
}

Status follow_new_job(const SessionOptions *options, const JobRequest *request, const Job *job,
                      Inputs *inputs, const OutputFlags *flags)
{
    Follower self = {.job = job, .flags = flags, .is_ours = true};
    bool is_local = !options->cluster_file;
    self.saves = collecting_saves_to_commit(options, request);
    if (prepare(&self, inputs)) {
        task_lend_console(is_local && request->task_count == 1 ? &self.terminal.console : NULL);
        self.session = session_submit(options, request, &self.error);
    }
    Status status = self.session ? follow(&self, is_local) : error_print(&self.error);
    collector_destroy(self.collector);
    if (self.session)
        session_destroy(self.session);
    task_lend_console(NULL);
    terminal_release(&self.terminal);
    return status;
}

static Session *submit_to_slurm(Follower *self, SessionOptions options, const JobRequest *request)
{
    const AllocationOptions wanted = {options.workers, interrupt_requested};
    self->allocation = allocation_start(&wanted, &self->error);
    if (!self->allocation)
        return NULL;
    options.cluster_file = allocation_cluster_file(self->allocation);
    options.key_file = allocation_key_file(self->allocation);
    return session_submit(&options, request, &self->error);
}

Status follow_slurm_job(const SessionOptions *options, const JobRequest *request, const Job *job,
                        Inputs *inputs, const OutputFlags *flags)
{
    Follower self = {.job = job, .flags = flags, .is_ours = true, .saves = options->saves};
    if (prepare(&self, inputs))
        self.session = submit_to_slurm(&self, *options, request);
    Status status = self.session ? follow(&self, false) : error_print(&self.error);
    collector_destroy(self.collector);
    session_destroy(self.session);
    allocation_stop(self.allocation);
    terminal_release(&self.terminal);
    return status;
}

// Events and samples are made by the tasks, so it is too late to ask for them.
static bool check_recorded(const Job *job, const OutputFlags *flags, Error *error)
{
    if ((flags->traces || flags->sample_interval > 0) && !flags->folder)
        return error_set(error, STATUS_USAGE,
                         "--trace and --sample write files, so need --out DIR");
    if (flags->traces && !job->traces)
        return error_set(error, STATUS_USAGE, "the job was submitted without --trace");
    if (flags->sample_interval > 0 && flags->sample_interval != job->sample_interval)
        return error_set(error, STATUS_USAGE, "the job was submitted without --sample %s",
                         number_text(flags->sample_interval).text);
    return true;
}

Status follow_attached_job(const SessionOptions *options, Session *session, Inputs *inputs,
                           const OutputFlags *flags)
{
    Job job = {0};
    Follower self = {.job = &job, .flags = flags, .session = session};
    bool is_ready = job_unpack(&job, session_description(session), &self.error) &&
                    check_recorded(&job, flags, &self.error);
    if (is_ready)
        inputs_resume(inputs, &job);
    // This client may be the one to end the job, and then no owner commits what it saved.
    if (is_ready && job.precision_count > 0 && session_is_running(session))
        self.saves = job_saves_new(options);
    Status status =
        is_ready && prepare(&self, inputs) ? follow(&self, false) : error_print(&self.error);
    collector_destroy(self.collector);
    job_saves_destroy(self.saves);
    terminal_release(&self.terminal);
    job_release(&job);
    return status;
}
