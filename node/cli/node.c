// flexm node and flexm up: run one node, or all of this host's. flexm worker is a node's child.
#include <limits.h>
#include <stdlib.h>
#include <sys/prctl.h>

#include "common/log.h"
#include "common/memory.h"
#include "node/cli/cluster_options.h"
#include "node/cli/commands.h"
#include "node/cli/readiness.h"
#include "node/daemon/daemon.h"
#include "node/daemon/supervisor.h"
#include "node/daemon/worker_process.h"
#include "node/slurm/allocation.h"

#define LOG_FORMAT_VARIABLE "FLEXM_LOG_FORMAT"

static Option log_level_option(int *level)
{
    return (Option){"log-level",
                    "LEVEL",
                    "The least to log: debug, info (the default), warning or error",
                    .choice = level,
                    .choices = LOG_LEVEL_NAMES,
                    .environment = "FLEXM_LOG_LEVEL"};
}

static Option log_format_option(int *format)
{
    return (Option){"log-format",
                    "FORM",
                    "Log lines as text (the default) or json",
                    .choice = format,
                    .choices = LOG_FORMAT_NAMES,
                    .environment = LOG_FORMAT_VARIABLE};
}

// Whatever collects a log of JSON must also learn why the node did not start.
static Status report_failure(const Error *error, LogFormat format)
{
    if (format == LOG_TEXT)
        return error_print(error);
    log_event(LOG_ERROR, "%s", error->message);
    return error->status;
}

Status command_node(int argc, char **argv)
{
    DaemonOptions flags = {0};
    int level = LOG_INFO;
    int format = LOG_TEXT;
    const char *metrics = NULL;
    int64_t ready = 0;
    const Option options[] = {
        cluster_option(&flags.cluster_file),
        {"name", "NAME", "Which of the file's nodes this is", .text = &flags.name,
         .required = true},
        {"key", "FILE", "The node's secret key (keys/NAME.key beside the cluster's file)",
         .text = &flags.key_file},
        log_level_option(&level),
        log_format_option(&format),
        {"metrics", "[HOST:]PORT", "Serve metrics and health checks there (or FLEXM_METRICS)",
         .text = &metrics, .environment = "FLEXM_METRICS"},
        {"ready-fd", "N", "Once listening, write a line to this descriptor and close it",
         .integer = &ready, .low = 3, .high = INT_MAX},
    };
    const Usage usage = {"node",
                         "Runs one node in the foreground. SIGHUP rereads the cluster's file;\n"
                         "SIGTERM or Ctrl-C hands the node's work back and stops it.",
                         "flexm node --cluster lab/cluster.yaml --name n1", options,
                         COUNT_OF(options)};
    Status status;
    if (!options_parse(&usage, argc, argv, &status))
        return status;
    const char *fault =
        metrics ? address_parse_or_port(bytes_of_string(metrics), &flags.metrics) : NULL;
    if (fault)
        return options_refuse("node", "--metrics '%s' is not an address: %s", metrics, fault);

    prctl(PR_SET_NAME, "flexm"); // Started by `flexm up`, it would be listed as "exe".
    log_start(flags.name, (LogLevel)level);
    log_set_format((LogFormat)format);
    Error error;
    Daemon *daemon = daemon_new(&flags, &error);
    if (!daemon)
        return report_failure(&error, (LogFormat)format);
    readiness_announce((int)ready);
    status = daemon_run(daemon);
    daemon_destroy(daemon);
    return status;
}

Status command_up(int argc, char **argv)
{
    const char *cluster_file = NULL;
    int level = LOG_INFO;
    int format = LOG_TEXT;
    const Option options[] = {cluster_option(&cluster_file), log_level_option(&level),
                              log_format_option(&format)};
    const Usage usage = {"up",
                         "Runs every node whose address is this host's, until Ctrl-C. SIGHUP has\n"
                         "them reread the cluster's file, and starts any that are not running.",
                         "flexm up --cluster lab/cluster.yaml", options, COUNT_OF(options)};
    Status status;
    if (!options_parse(&usage, argc, argv, &status))
        return status;
    log_start("up", (LogLevel)level);
    log_set_format((LogFormat)format);
    setenv(LOG_FORMAT_VARIABLE, LOG_FORMAT_NAMES[format], true); // For the nodes.
    return supervisor_run(cluster_file, LOG_LEVEL_NAMES[level]);
}

Status command_slurm_node(int argc, char **argv)
{
    int level = LOG_ERROR;
    const Option options[] = {log_level_option(&level)};
    const Usage usage = {"slurm-node", "Runs one host's node for 'flexm run --slurm'.",
                         "flexm run hospital.flex --reps 1000 --slurm", options, COUNT_OF(options)};
    Status status;
    if (!options_parse(&usage, argc, argv, &status))
        return status;
    return allocation_serve_host((LogLevel)level);
}

Status command_worker(int argc, char **argv)
{
    const Usage usage = {"worker", "Runs tasks for the node that started it.",
                         "flexm node --cluster lab/cluster.yaml --name n1", NULL, 0};
    Status status;
    if (!options_parse(&usage, argc, argv, &status))
        return status;
    Error error;
    return worker_process_serve(&error) ? STATUS_DONE : error_print(&error);
}
