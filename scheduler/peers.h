// Who is alive, and so who lies ahead of this node on its loops and who behind.
//
// A node pings only its neighbours, and the dead that it has bridged over. Two neighbours may
// therefore disagree about a loop. So a ping also says "I follow you", and notices go to every
// follower as well: no live node is left out, and news of a death need not spread.
#pragma once

#include "scheduler/state.h"

typedef struct Peers Peers;

// What was known of the nodes in `former`, if any, carries over by name.
Peers *peers_new(const Scheduler *self, const Peers *former);
void peers_destroy(Peers *peers);

NodeIndex peers_find(const Peers *peers, const char *name);
bool peers_is_alive(const Peers *peers, NodeIndex node);

void peers_on_ping(Scheduler *self, const char *node, const WirePing *ping);
void peers_tick(Scheduler *self);
void peers_say_goodbye(Scheduler *self);

// Sends to the next live node on each loop, up to parents and down to sons, but not to any that
// `path` names.
void peers_send_ahead(Scheduler *self, const char *path, const char *job,
                      const ProtobufCMessage *body);

// Sends to the nodes that this one gets its notices from, but for `except`.
void peers_send_behind(Scheduler *self, const char *except, const ProtobufCMessage *body);

// Sends to the store nodes, which are the wardens of all jobs.
void peers_send_to_wardens(Scheduler *self, const char *job, const ProtobufCMessage *body);

// The store nodes' names, in file order.
const PointerList *peers_wardens(const Peers *peers);
