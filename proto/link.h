// The dialling end of an encrypted connection to one node.
//
// A link loses messages rather than wait or hoard them, so whoever uses it must be ready to repeat
// itself. It dials when there is something to send, and after any failure it starts afresh, with
// the host's name looked up again.
#pragma once

#include "proto/envelope.h"
#include "proto/network.h"

typedef struct Link Link;

Link *link_new(Network *network, const Address *address, const Key *node_key);
void link_destroy(Link *self);

// Lets what has been sent leave, for a short while, after the link is destroyed.
void link_linger(Link *self);

// False if the message was dropped here. True does not mean that it will arrive.
bool link_send(Link *self, Message message);

// Never waits. It also notices failures, so call it now and then even if no reply is due.
// The body lasts until the next call.
bool link_receive(Link *self, Message *message);

// The node has been heard from in some other way, so do not wait to dial it again.
void link_hurry(Link *self);

enum { LINK_POLL_ITEMS = 2 };

// Fills in what to wait on until `link_receive` has something to do, and gives the count.
size_t link_poll_items(const Link *self, zmq_pollitem_t items[LINK_POLL_ITEMS]);

// For those who expect no replies: a descriptor, much cheaper to poll, that tells only of failures
// and other changes to the connection. -1 if there is no connection.
int link_alarm(const Link *self);

// No poll item tells when a host name has been found, so come back soon while this is true.
bool link_is_looking_up(const Link *self);

typedef enum {
    LINK_FINE, // So far as is known.
    LINK_UNREACHABLE,
    LINK_REFUSED, // The node has said that it will not accept this key, cluster or version.
} LinkTrouble;

// The last failure, until a later connection works.
LinkTrouble link_trouble(const Link *self);
const char *link_trouble_text(const Link *self);

// Grows by one with each failure, after which messages and replies may be missing.
uint64_t link_failure_count(const Link *self);
