// A client's connection to a cluster, through one of its nodes at a time.
#pragma once

#include "proto/envelope.h"
#include "topology/cluster.h"

typedef struct {
    const char *cluster_file;
    const char *key_file; // NULL takes the first listed user whose secret key is at hand.
    const char *via;      // NULL takes any node that answers.
} ConnectionOptions;

typedef struct Connection Connection;

// Fails within seconds, and says why, if no node lets it in.
Connection *connection_open(const ConnectionOptions *options, Error *error);
void connection_destroy(Connection *self);

const Cluster *connection_cluster(const Connection *self);

// The name of the node now in use.
const char *connection_node(const Connection *self);

// Sends a request once, and waits for its reply. Fails at once if the node goes away.
bool connection_call(Connection *self, Channel channel, Bytes request, int timeout_ms,
                     Buffer *reply, Error *error);
