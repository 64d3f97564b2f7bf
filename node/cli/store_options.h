// The options that say which store a command uses.
#pragma once

#include "node/cli/options.h"
#include "node/daemon/store_access.h"

enum { STORE_OPTION_COUNT = 4 };

Option store_folder_option(const char **folder);
void store_options(StoreAccess *access, Option options[STORE_OPTION_COUNT]);

// After parsing. --store outranks FLEXM_CLUSTER, but not --cluster.
void store_options_choose(const char *folder, const char **cluster_file);

// Parses a command whose usage has those options as a group, and checks that they agree.
bool store_options_parse(const Usage *usage, StoreAccess *access, int argc, char **argv,
                         Status *status);
