// Who is alive, and so who lies ahead of this node on its loops and who behind.
//
// A node pings only its neighbours, and the dead that it has bridged over. Two neighbours may
// therefore disagree about a loop. So a ping also says "I follow you", and notices go to every
// follower as well: no live node is left out, and news of a death need not spread.
#pragma once

#include "scheduler/state.h"

typedef struct Vicinity Vicinity;

// What was known of the nodes in `former`, if any, carries over by name.
Vicinity *vicinity_new(const Scheduler *self, const Vicinity *former);
void vicinity_destroy(Vicinity *vicinity);

NodeIndex vicinity_find(const Vicinity *vicinity, const char *name);
bool vicinity_is_alive(const Vicinity *vicinity, NodeIndex node);

// How many workers the other nodes may have, dead or alive. One that leaves it to its host counts
// as many.
unsigned vicinity_far_workers(const Vicinity *vicinity);

void vicinity_on_ping(Scheduler *self, const char *node, const WirePing *ping);
void vicinity_tick(Scheduler *self);
void vicinity_say_goodbye(Scheduler *self);

// Sends to the next live node on each loop, up to parents and down to sons, but not to any that
// `path` names.
void vicinity_send_ahead(Scheduler *self, const char *path, const char *job,
                         const ProtobufCMessage *body);

// Sends to the nodes that this one gets its notices from, but for `except`.
void vicinity_send_behind(Scheduler *self, const char *except, const ProtobufCMessage *body);

// Sends to the store nodes, which are the wardens of all jobs.
void vicinity_send_to_wardens(Scheduler *self, const char *job, const ProtobufCMessage *body);

// The store nodes' names, in file order.
const PointerList *vicinity_wardens(const Vicinity *vicinity);
