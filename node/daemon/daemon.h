// One node of a cluster.
#pragma once

#include "common/error.h"
#include "topology/address.h"

typedef struct {
    const char *cluster_file;
    const char *name;
    const char *key_file; // NULL for keys/NAME.key beside the cluster file.
    Address metrics;      // With port 0, the cluster file decides.

    // For a node that lasts one run.
    const char *scratch_folder; // If set, its share of the store is a nameless file there.
    bool ends_with_input;       // It stops at once when its standard input ends, or on a signal.
} DaemonOptions;

typedef struct Daemon Daemon;

// Opens the node's port and its share of the store. Call it before starting any thread.
Daemon *daemon_new(const DaemonOptions *options, Error *error);
void daemon_destroy(Daemon *self);

// Serves until SIGTERM or SIGINT, and then hands its work back. SIGHUP rereads the cluster file.
Status daemon_run(Daemon *self);
