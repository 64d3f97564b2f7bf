// A cluster of one node inside its client's process: the daemon's scheduler, with threads for
// workers and queues for links. It has no sockets and no store.
#pragma once

#include "node/daemon/waiting.h"
#include "node/experiment/task.h"
#include "scheduler/client.h"

typedef struct LocalNode LocalNode;

// `find_input` is called from the workers' threads, one at a time.
LocalNode *local_node_new(unsigned workers, InputFinder *find_input, void *context, Error *error);
void local_node_destroy(LocalNode *self);

const Cluster *local_node_cluster(const LocalNode *self);

// For the client's `send`.
void local_node_send(LocalNode *self, Bytes message);

// Carries messages both ways. If there are none for the client, waits for one, until `deadline_ms`
// at most.
Wakening local_node_exchange(LocalNode *self, Client *client, uint64_t deadline_ms, Error *error);
