// A node's listening socket. Only listed keys can connect, and each message's key is looked up
// again, so a key that is no longer listed stops working at once, even on an open connection.
#pragma once

#include "common/error.h"
#include "proto/envelope.h"
#include "proto/network.h"

typedef struct {
    const char *name;
    bool is_node;
} Caller;

// False if the key is not listed.
typedef bool CallerFinder(void *context, const Key *key, Caller *caller);

// The way back to one connection.
typedef struct {
    uint8_t length;
    char bytes[31];
} Route;

static inline bool route_equal(const Route *left, const Route *right)
{
    return bytes_equal((Bytes){left->bytes, left->length}, (Bytes){right->bytes, right->length});
}

typedef struct {
    Caller caller; // Is allowed on the message's channel.
    Route route;
    Message message; // Its body lasts until the next arrival.
} Arrival;

typedef struct {
    uint64_t received;
    uint64_t malformed;
    uint64_t oversized;
    uint64_t refused; // Connections and messages: a wrong key, role, cluster or version.
} ListenerCounts;

typedef struct Listener Listener;

// A network can have only one.
Listener *listener_new(Network *network, const Address *address, CallerFinder *find_caller,
                       void *context, Error *error);
void listener_destroy(Listener *self);

enum { LISTENER_POLL_ITEMS = 3 };

void listener_poll_items(const Listener *self, zmq_pollitem_t items[LISTENER_POLL_ITEMS]);

// Admits or refuses those who are connecting, given the items after a poll.
void listener_answer_door(Listener *self, const zmq_pollitem_t items[LISTENER_POLL_ITEMS]);

// Never waits. False if there was no message, or only one that had to be dropped.
bool listener_receive(Listener *self, Arrival *arrival);

typedef enum { REPLY_SENT, REPLY_DROPPED, REPLY_CALLER_GONE } ReplyFate;

ReplyFate listener_reply(Listener *self, const Route *route, Message message);

// For a message whose envelope was good but whose body is not.
void listener_count_malformed(Listener *self, const Caller *caller);

ListenerCounts listener_counts(const Listener *self);
