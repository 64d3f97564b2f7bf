// The cluster as the Cluster view draws it. Nodes are asked only while a page is asking.
#pragma once

#include <jansson.h>

#include "common/error.h"

typedef struct ClusterWatch ClusterWatch;

// The paths, which may be NULL, must outlast it. It reads the cluster's file again whenever that
// changes.
ClusterWatch *cluster_watch_new(const char *cluster_file, const char *key_file);
void cluster_watch_destroy(ClusterWatch *self);

// What `flexm status --format json` gives, with a "plan"; or with no file, {"cluster": null}. Safe
// on any thread, and may wait seconds.
json_t *cluster_watch_look(ClusterWatch *self, Error *error);

// The loops and plan of a made-up cluster. `stopped` has a '1' for each node that is dead.
json_t *cluster_watch_example(const char *topology, const char *stopped, Error *error);
