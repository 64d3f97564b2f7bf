// flexm serve: the workbench, until Ctrl-C.
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>

#include "common/memory.h"
#include "node/cli/cluster_options.h"
#include "node/cli/commands.h"
#include "node/cli/interrupt.h"
#include "node/workbench/guard.h"
#include "node/workbench/sheet_file.h"
#include "node/workbench/workbench.h"

typedef struct {
    WorkbenchOptions workbench;
    int64_t port;
    int64_t seed;
    OptionList sets;
    OptionList hosts;
} ServeFlags;

static bool parse_flags(ServeFlags *flags, int argc, char **argv, Status *status)
{
    WorkbenchOptions *workbench = &flags->workbench;
    const Option options[] = {
        {NULL, "MODEL", "The FLEX program (a small one to start from), or a .sheet file beside it",
         .text = &workbench->model},
        {"port", "P", "The port (any free one)", .integer = &flags->port, .high = UINT16_MAX},
        {"listen", "HOST", "The address to listen on (127.0.0.1)", .text = &workbench->listen},
        {"allow-host", "NAME", "A further name by which browsers reach this host; may be repeated",
         .list = &flags->hosts},
        {"seed", "S", "The same seed gives the same results (1)", .integer = &flags->seed,
         .high = INT64_MAX},
        {"set", "NAME=VALUE", "Set a param; may be repeated", .list = &flags->sets},
        {"layer", "NAME", "Run within a layer", .text = &workbench->layer},
        {"memory", "SIZE", "The most that one replication may use (4G)",
         .size = &workbench->memory_bytes},
        {"cluster", "FILE", "Watch that cluster, and run experiments on it (or FLEXM_CLUSTER)",
         .text = &workbench->cluster_file, .environment = "FLEXM_CLUSTER"},
        user_key_option(&workbench->key_file),
        via_option(&workbench->via),
        {"store", "DIR", "The store to use without a cluster (flexm in the XDG data folder)",
         .text = &workbench->store_folder},
    };
    const Usage usage = {
        "serve",
        "Serves the workbench: watch a model run in a browser, steer it, and step it backwards.",
        "flexm serve hospital.flex\n"
        "flexm serve hospital.flex --port 8080 --set doctors=6 --cluster lab/cluster.yaml",
        options,
        COUNT_OF(options),
    };
    return options_parse(&usage, argc, argv, status);
}

static void announce(const Workbench *workbench)
{
    printf("%s%s\n", workbench_address(workbench),
           workbench_options(workbench)->sheet ? "#sheets" : "");
    fflush(stdout);
    fputs("Open that address in a browser. Ctrl-C stops the workbench.\n", stderr);
    const char *listen = workbench_options(workbench)->listen;
    if (!guard_is_loopback(listen))
        fprintf(stderr,
                "warning: listening on %s without encryption; whoever sees the token can read and "
                "change the model\n",
                listen);
}

// Closing the terminal must save the sheets as Ctrl-C does. Under nohup it does nothing.
static void treat_hangup_as_interrupt(void)
{
    struct sigaction hangup, termination;
    sigaction(SIGHUP, NULL, &hangup);
    sigaction(SIGTERM, NULL, &termination);
    if (hangup.sa_handler != SIG_IGN)
        sigaction(SIGHUP, &termination, NULL);
}

static Status serve(const WorkbenchOptions *options)
{
    if (!options->cluster_file && (options->via || options->key_file))
        return options_refuse("serve", "--via and --key need --cluster FILE");

    // The server's threads inherit the blocking, so that the signals come to this one.
    sigset_t endings, usual;
    sigemptyset(&endings);
    sigaddset(&endings, SIGINT);
    sigaddset(&endings, SIGTERM);
    sigaddset(&endings, SIGHUP);
    pthread_sigmask(SIG_BLOCK, &endings, &usual);
    signal(SIGPIPE, SIG_IGN);
    interrupt_catch();
    treat_hangup_as_interrupt();

    Error error;
    Workbench *workbench = workbench_new(options, &error);
    if (!workbench)
        return error_print(&error);
    announce(workbench);
    while (!interrupt_requested())
        sigsuspend(&usual); // NOLINT(concurrency-mt-unsafe): only this thread takes signals.
    pthread_sigmask(SIG_SETMASK, &usual, NULL);
    workbench_destroy(workbench);
    return STATUS_DONE;
}

Status command_serve(int argc, char **argv)
{
    ServeFlags flags = {.workbench.listen = "127.0.0.1", .seed = 1};
    Status status;
    if (parse_flags(&flags, argc, argv, &status)) {
        WorkbenchOptions options = flags.workbench;
        options.port = (uint16_t)flags.port;
        options.seed = (uint64_t)flags.seed;
        options.sets = flags.sets.items;
        options.set_count = flags.sets.count;
        options.hosts = flags.hosts.items;
        options.host_count = flags.hosts.count;
        Buffer model = {0};
        Error error;
        status =
            sheet_file_take_model(&options, &model, &error) ? serve(&options) : error_print(&error);
        buffer_release(&model);
    }
    free(flags.sets.items);
    free(flags.hosts.items);
    return status;
}
