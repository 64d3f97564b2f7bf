// What the two ends of a link share: ZeroMQ's context, a party's credentials, and sockets that
// report what happens to their connections.
#pragma once

#include <stdint.h>
#include <zmq.h>

#include "common/buffer.h"
#include "proto/endpoint.h"
#include "topology/key.h"

enum { HANDSHAKE_LIMIT_MS = 3000 };

// One node or user, as it appears to the others.
typedef struct {
    void *context;
    char *cluster;
    KeyPair keys;
} Network;

Network *network_new(const char *cluster, const KeyPair *keys);

// Destroy its links and its listener first.
void network_destroy(Network *self);

// The rest is for proto/ alone.

typedef struct {
    void *socket;
    void *monitor;
    int alarm; // A descriptor that turns readable when events come, if all earlier ones were taken.
} WatchedSocket;

// `events` is a mask of ZMQ_EVENT_ values. On failure errno says why.
bool watched_socket_open(WatchedSocket *self, Network *network, int type, int events,
                         const Endpoint *endpoint);
void watched_socket_close(WatchedSocket *self);

// The next event, or 0 if there is none.
int watched_socket_next_event(WatchedSocket *self);

void socket_set(void *socket, int option, int value);

// Neither waits. The first must be given an initialised frame.
bool socket_receive(void *socket, zmq_msg_t *frame);
bool socket_send(void *socket, Bytes bytes, bool has_more);

// Drops the frames that follow `frame` in its message, and says whether there were any.
bool socket_skip_rest(void *socket, zmq_msg_t *frame);

static inline Bytes frame_bytes(zmq_msg_t *frame)
{
    return (Bytes){zmq_msg_data(frame), zmq_msg_size(frame)};
}
