// The commands of flexm, each in a file of its own. `argv[0]` is the command's name.
#pragma once

#include "common/error.h"

Status command_run(int argc, char **argv);
Status command_examples(int argc, char **argv);
Status command_version(int argc, char **argv);
Status command_init(int argc, char **argv);
Status command_keygen(int argc, char **argv);
Status command_topology(int argc, char **argv);
