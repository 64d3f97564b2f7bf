#include <errno.h>
#include <fcntl.h>
#include <signal.h>
#include <stdio.h>
#include <string.h>
#include <unistd.h>

#include "common/memory.h"
#include "node/cli/commands.h"
#include "node/cli/completion.h"
#include "node/cli/manual.h"
#include "node/cli/options.h"

static Status command_manual(int argc, char **argv);
static Status command_complete(int argc, char **argv);

static const Command COMMANDS[] = {
    {"run", command_run, "Run a model and summarise its measures"},
    {"check", command_check, "Compile a model, and list its parameters and layers"},
    {"repl", command_repl, "Run statements as they are typed"},
    {"serve", command_serve, "Watch, step and edit a model in a browser"},
    {"examples", command_examples, "List the built-in examples, or write one out"},
    {"init", command_init, "Write a new cluster's file and keys"},
    {"keygen", command_keygen, "Make a key for a further node or user"},
    {"topology", command_topology, "Check a cluster's file and draw its loops"},
    {"up", command_up, "Run all of a cluster's nodes that belong to this host"},
    {"node", command_node, "Run one node"},
    {"worker", command_worker, NULL},
    {"slurm-node", command_slurm_node, NULL},
    {"status", command_status, "Show a cluster's nodes, loops, load and store"},
    {"health", command_health, "Ask one node whether it is well"},
    {"jobs", command_jobs, "List a cluster's jobs, or delete one"},
    {"attach", command_attach, "Wait for a job and give its results"},
    {"cancel", command_cancel, "Stop a job"},
    {"context", command_context, "List, export, import, share or delete stored machines"},
    {"store", command_store, "Verify, back up, restore or resize a store"},
    {"help", command_help, "Describe the language's built-ins"},
    {"version", command_version, "Print the versions of the program, its protocol and its formats"},
    {"manual", command_manual, NULL},
    {"complete", command_complete, NULL},
};

static const Menu MENU = {
    .command = "",
    .about = "Runs FLEX simulation models, on this host or on a cluster.",
    .example = "flexm examples hospital mine\n"
               "flexm run mine/hospital.flex --reps 100",
    .commands = COMMANDS,
    .command_count = COUNT_OF(COMMANDS),
};

static Status command_manual(int argc, char **argv)
{
    return manual_print(&MENU, argc, argv);
}

static Status command_complete(int argc, char **argv)
{
    return completion_print(&MENU, argc, argv);
}

// Results that did not reach their file must not pass for success.
static Status flush_results(Status status)
{
    bool is_flushed = fflush(stdout) == 0;
    if ((is_flushed && !ferror(stdout)) || status != STATUS_DONE)
        return status;
    // The cause of an earlier failure is no longer known.
    fprintf(stderr, "flexm: cannot write to standard output%s%s\n", is_flushed ? "" : ": ",
            is_flushed ? "" : strerror(errno));
    return STATUS_USAGE;
}

// A closed stream's number would go to the next file opened, perhaps one of the store's, and then
// so would the output. Its stand-in is open the wrong way, so that using it still fails.
static void reserve_standard_streams(void)
{
    for (int stream = STDIN_FILENO; stream <= STDERR_FILENO; stream++)
        if (fcntl(stream, F_GETFD) < 0)
            open("/dev/null", stream == STDIN_FILENO ? O_WRONLY : O_RDONLY);
}

int main(int argc, char **argv)
{
    reserve_standard_streams();
    // A file that passes its size limit is then an error to report, like a full disk.
    signal(SIGXFSZ, SIG_IGN);
    if (argc == 2 && strcmp(argv[1], "--version") == 0)
        argv[1] = "version";
    return flush_results(options_dispatch(&MENU, argc, argv));
}
