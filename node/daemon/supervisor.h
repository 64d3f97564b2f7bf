// Runs all of a cluster's nodes that belong to this host, each as a `flexm node` of its own.
#pragma once

#include "common/error.h"

// Returns when they have all stopped, having printed whatever went wrong. SIGINT and SIGTERM stop
// them. SIGHUP has them reread the file, and starts any that are missing.
Status supervisor_run(const char *cluster_file, const char *log_level);
