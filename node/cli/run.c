// flexm run: turns the command line into a job, and hands it to this host's workers or a cluster.
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>

#include "common/memory.h"
#include "node/cli/commands.h"
#include "node/cli/follow.h"
#include "node/cli/keeper.h"
#include "node/cli/store_options.h"
#include "node/daemon/collecting.h"
#include "node/experiment/order.h"

enum { WORKER_LIMIT = 4096 };

// In the order of SitesWish.
static const char *const SITES_WISHES[] = {"auto", "spread", "together", NULL};

// Numbers that were not given are 0.
typedef struct {
    const char *model;
    int64_t replications;
    int64_t only_replication;
    int64_t seed;
    OptionList sets;
    OptionList sweeps;
    const char *scenarios_file;
    const char *layer;
    const char *context;
    const char *from;
    OptionList precisions;
    uint64_t memory_bytes;
    double timeout_seconds;
    int64_t workers;
    int sites;
    SessionOptions session;
    int64_t priority;
    bool detaches;
    bool uses_slurm;
    OutputFlags output;
} RunFlags;

static bool parse_flags(RunFlags *flags, int argc, char **argv, Status *status)
{
    Option output[OUTPUT_OPTION_COUNT];
    output_options(&flags->output, output);
    const Option options[] = {
        {NULL, "MODEL", "The FLEX program", .text = &flags->model, .required = true},
        {"reps", "N", "Replications of each scenario (1)", .integer = &flags->replications,
         .low = 1, .high = REPLICATION_LIMIT},
        {"seed", "S", "The same seed gives the same results (1)", .integer = &flags->seed,
         .high = INT64_MAX},
        {"only-rep", "K", "Run just the K-th replication", .integer = &flags->only_replication,
         .low = 1, .high = REPLICATION_LIMIT},
        {"set", "NAME=VALUE", "Set a param; may be repeated", .list = &flags->sets},
        {"sweep", "NAME=VALUES",
         "A scenario for each of 4,5,8 or of FROM:TO[:STEP]; several sweeps multiply",
         .list = &flags->sweeps},
        {"scenarios", "FILE", "A scenario for each row of a CSV file, with a column for each param",
         .text = &flags->scenarios_file},
        {"layer", "NAME", "Run within a layer", .text = &flags->layer},
        {"context", "NAME", "Run one replication inside a stored context, and save it",
         .text = &flags->context},
        {"from", "NAME", "Start each replication from a copy of a context, with fresh streams",
         .text = &flags->from},
        store_folder_option(&flags->session.store_folder),
        {"precision", "MEASURE=5%",
         "Add replications, up to --reps (10000), until the 95% interval's half-width is that "
         "share of the mean",
         .list = &flags->precisions},
        {.group = output, .group_count = OUTPUT_OPTION_COUNT},
        {"memory", "SIZE", "The most that one replication may use (4G)",
         .size = &flags->memory_bytes},
        {"timeout", "SECONDS", "The longest that one replication may run",
         .positive = &flags->timeout_seconds},
        {"jobs", "N", "Workers on this host (one for each processor)", .integer = &flags->workers,
         .low = 1, .high = WORKER_LIMIT},
        {"sites", "WHERE", "Where a model's sites run: spread, together, or auto (the default)",
         .choice = &flags->sites, .choices = SITES_WISHES},
        {"cluster", "FILE", "Run on that cluster (or FLEXM_CLUSTER)",
         .text = &flags->session.cluster_file, .environment = "FLEXM_CLUSTER"},
        {"key", "FILE", "The user's secret key (the first listed user's that is at hand)",
         .text = &flags->session.key_file},
        {"via", "NODE", "The node to submit to (any that answers)", .text = &flags->session.via},
        {"priority", "N", "The job's urgency on the cluster, lower first (0)",
         .integer = &flags->priority, .low = INT32_MIN, .high = INT32_MAX},
        {"detach", NULL, "Print the job's id and return; see 'flexm attach'",
         .flag = &flags->detaches},
        {"slurm", NULL, "Run on all the hosts of the Slurm allocation that this command is in",
         .flag = &flags->uses_slurm},
    };
    const Usage usage = {
        "run",
        "Runs a model, and summarises its measures with 95% intervals.",
        "flexm run hospital.flex --reps 100\n"
        "flexm run hospital.flex --sweep doctors=5:8 --precision stay.mean=1% --out results\n"
        "flexm run warm_up.flex --context ward\n"
        "flexm run next_day.flex --from ward --reps 100",
        options,
        COUNT_OF(options),
    };
    bool is_parsed = options_parse(&usage, argc, argv, status);
    if (flags->uses_slurm && flags->session.cluster_file == getenv("FLEXM_CLUSTER"))
        flags->session.cluster_file = NULL; // The flag outranks the variable.
    if (is_parsed)
        store_options_choose(flags->session.store_folder, &flags->session.cluster_file);
    return is_parsed;
}

static const char *find_context_conflict(const RunFlags *flags)
{
    if (flags->from)
        return "--context saves the machine and --from runs copies of it; give one or the other";
    if (flags->replications > 1 || flags->sweeps.count > 0 || flags->scenarios_file ||
        flags->precisions.count > 0)
        return "--context runs one replication; for more, or for scenarios, use --from NAME";
    if (flags->detaches || flags->uses_slurm)
        return "--context takes no --detach or --slurm";
    return NULL;
}

// NULL if the flags agree with each other.
static const char *find_conflict(const RunFlags *flags)
{
    const OutputFlags *output = &flags->output;
    const SessionOptions *session = &flags->session;
    if (flags->only_replication && flags->precisions.count > 0)
        return "--only-rep runs one replication, so --precision cannot add any";
    if (flags->uses_slurm &&
        (session->cluster_file || flags->detaches || session->via || session->key_file))
        return "--slurm makes its own cluster for one run, so takes no --cluster, --detach, --via "
               "or --key";
    if (!session->cluster_file && (flags->detaches || session->via || session->key_file))
        return "--detach, --via and --key need --cluster FILE";
    if (flags->detaches && output->folder)
        return "--detach writes no files; give --out to 'flexm attach'";
    if ((output->traces || output->sample_interval > 0) && !output->folder && !flags->detaches)
        return "--trace and --sample write files, so need --out DIR";
    return flags->context ? find_context_conflict(flags) : NULL;
}

static Order order_of(const RunFlags *flags)
{
    return (Order){
        .seed = (uint64_t)flags->seed,
        .replications = (uint64_t)flags->replications,
        .only_replication = (uint64_t)flags->only_replication,
        .precisions = flags->precisions.items,
        .precision_count = flags->precisions.count,
        .scenarios = {.sets = flags->sets.items,
                      .set_count = flags->sets.count,
                      .sweeps = flags->sweeps.items,
                      .sweep_count = flags->sweeps.count,
                      .layer = flags->layer,
                      .file_name = flags->scenarios_file},
        .memory_bytes = flags->memory_bytes,
        .timeout_seconds = flags->timeout_seconds,
        .sites = (uint32_t)flags->sites,
        .traces = flags->output.traces,
        .sample_interval = flags->output.sample_interval,
        // On a cluster, a later `attach --out` may want what this command does not.
        .may_write_files = flags->output.folder || flags->session.cluster_file,
    };
}

static bool make_job(Job *job, Inputs *inputs, const RunFlags *flags, Error *error)
{
    job->model = flags->model;
    Model *model = inputs_compile(inputs, job, error);
    if (!model)
        return false;
    const Order order = order_of(flags);
    Buffer warnings = {0};
    bool done = order_fill_job(&order, job, model, inputs, &warnings, error) &&
                job_saves_pin(flags->session.saves, job, model, error);
    fputs(buffer_string(&warnings), stderr);
    buffer_release(&warnings);
    model_destroy(model);
    return done;
}

static Status detach(const SessionOptions *options, const JobRequest *request)
{
    Error error;
    Session *session = session_submit(options, request, &error);
    if (!session)
        return error_print(&error);
    puts(session_job_id(session));
    session_destroy(session);
    return STATUS_DONE;
}

static Status submit(const Job *job, Inputs *inputs, const RunFlags *flags)
{
    SessionOptions options = flags->session;
    options.workers = (unsigned)flags->workers;
    Buffer description = {0};
    JobRequest request = collecting_request(job, inputs, &options, &description);
    request.priority = (int32_t)flags->priority;
    request.may_end_early &= !flags->detaches;
    Status status;
    if (flags->detaches)
        status = detach(&options, &request);
    else if (flags->uses_slurm)
        status = follow_slurm_job(&options, &request, job, inputs, &flags->output);
    else
        status = follow_new_job(&options, &request, job, inputs, &flags->output);
    buffer_release(&description);
    return status;
}

// The job carries the image, so that it is the same job wherever it runs.
static bool add_context(Job *job, Keeper *keeper, const RunFlags *flags, Error *error)
{
    const SessionOptions *session = &flags->session;
    const StoreAccess access = {session->store_folder,
                                {session->cluster_file, session->key_file, session->via}};
    keeper->client = store_access_open(&access);
    if (!keeper_open(keeper, flags->context ?: flags->from,
                     flags->context ? CONTEXT_TO_SAVE : CONTEXT_TO_READ, error))
        return false;
    if (flags->context) {
        keeper_warn_of_seed(keeper, (uint64_t)flags->seed);
        signal(SIGPIPE, SIG_IGN); // A reader that stops early should not cost the save.
    }
    job->keeps_context = flags->context;
    job_add_file(job, (JobFile){FILE_CONTEXT, context_full_title(keeper->context).text,
                                buffer_bytes(&keeper->image), NULL});
    buffer_release(&keeper->image);
    return true;
}

static Status save_context(Keeper *keeper, const Job *job)
{
    Buffer command = {0};
    job_command(job, &command);
    Error error;
    bool is_saved = keeper->image.length > 0
                        ? keeper_save(keeper, buffer_bytes(&command), &error)
                        : error_set(&error, STATUS_MODEL_FAILED, "the context was not saved");
    buffer_release(&command);
    return keeper_finish(keeper, is_saved, &error);
}

static Status run(RunFlags *flags, int argc, char **argv)
{
    const char *conflict = find_conflict(flags);
    if (conflict)
        return options_refuse("run", "%s", conflict);
    Job job = {.arguments = (const char **)argv + 1, .argument_count = (size_t)argc - 1};
    Inputs *inputs = inputs_new();
    Error error;
    Keeper keeper = {0};
    flags->output.image = &keeper.image;
    bool is_made =
        (!(flags->context || flags->from) || add_context(&job, &keeper, flags, &error)) &&
        make_job(&job, inputs, flags, &error);
    Status status = is_made ? submit(&job, inputs, flags) : error_print(&error);
    if (status == STATUS_DONE && flags->context)
        status = save_context(&keeper, &job);
    keeper_release(&keeper);
    flags->output.image = NULL;
    inputs_destroy(inputs);
    job_release(&job);
    return status;
}

Status command_run(int argc, char **argv)
{
    RunFlags flags = {.seed = 1};
    Status status;
    if (parse_flags(&flags, argc, argv, &status)) {
        flags.session.saves = job_saves_new(&flags.session);
        status = run(&flags, argc, argv);
    }
    job_saves_destroy(flags.session.saves);
    free(flags.sets.items);
    free(flags.sweeps.items);
    free(flags.precisions.items);
    return status;
}
