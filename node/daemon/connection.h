// A client's connection to a cluster.
#pragma once

#include "node/daemon/peers.h"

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

// The name of the node that let it in, and that calls go to.
const char *connection_node(const Connection *self);

// Sends a request once, and waits for its reply. Fails at once if the node goes away.
bool connection_call(Connection *self, Channel channel, Bytes request, int timeout_ms,
                     Buffer *reply, Error *error);

// The rest is for clients that talk to several nodes.

// Reads the files but dials nobody, so there is no node for calls to go to.
Connection *connection_new(const ConnectionOptions *options, Error *error);

Peers *connection_peers(const Connection *self);

// Whether every node has been tried and has failed, and one at least by refusing this client.
bool connection_is_shut_out(const Connection *self);

// Says why no node is serving this client.
void connection_explain(const Connection *self, Error *error);
