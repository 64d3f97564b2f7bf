// The commands of flexm, each in a file of its own. `argv[0]` is the command's name.
#pragma once

#include "common/error.h"

Status command_run(int argc, char **argv);
Status command_check(int argc, char **argv);
Status command_repl(int argc, char **argv);
Status command_serve(int argc, char **argv);
Status command_examples(int argc, char **argv);
Status command_version(int argc, char **argv);
Status command_help(int argc, char **argv);
Status command_init(int argc, char **argv);
Status command_keygen(int argc, char **argv);
Status command_topology(int argc, char **argv);
Status command_node(int argc, char **argv);
Status command_up(int argc, char **argv);
Status command_worker(int argc, char **argv);
Status command_slurm_node(int argc, char **argv);
Status command_status(int argc, char **argv);
Status command_health(int argc, char **argv);
Status command_jobs(int argc, char **argv);
Status command_attach(int argc, char **argv);
Status command_cancel(int argc, char **argv);
Status command_context(int argc, char **argv);
Status command_store(int argc, char **argv);
