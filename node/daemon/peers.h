// Links to a cluster's nodes, each made when it is first needed.
#pragma once

#include "proto/link.h"
#include "topology/cluster.h"

typedef struct Peers Peers;

// The network and the cluster must outlive it.
Peers *peers_new(Network *network, const Cluster *cluster);
void peers_destroy(Peers *self);

// Keeps the links to nodes whose name, address and key are unchanged.
void peers_reload(Peers *self, const Cluster *cluster);

bool peers_send(Peers *self, NodeIndex node, Message message);

// NULL if nothing has been sent to the node.
Link *peers_link(const Peers *self, NodeIndex node);

// Why nothing has come from the node, so far as is known.
const char *peers_trouble_text(const Peers *self, NodeIndex node);

// `message` is NULL when the node's link has failed. It may send, but must not reload.
typedef void PeerListener(void *context, NodeIndex node, const Message *message);

// Passes on the replies and failures that have come.
void peers_gather(Peers *self, PeerListener *listen, void *context);

// For a poll loop that expects no replies: appends the links' alarms, at most one for each node,
// and brings the deadline forward if something must be gathered that no alarm will tell of.
size_t peers_alarm_items(const Peers *self, zmq_pollitem_t *items, uint64_t *deadline_ms);

// Waits until there may be something to gather, or until the deadline. False after a signal.
bool peers_wait(Peers *self, uint64_t deadline_ms);
