#include "proto/network.h"

#include <errno.h>
#include <sodium.h>
#include <stdatomic.h>
#include <stdio.h>
#include <stdlib.h>

#include "common/memory.h"
#include "proto/envelope.h"

enum {
    SOCKET_LIMIT = 8192, // A link takes three.
    // ZeroMQ ends a connection, without saying why, at a frame above its own limit. The margin lets
    // us see and count frames that are merely too large.
    FRAME_LIMIT_BYTES = 4 * MESSAGE_LIMIT_BYTES,
    RECEIVE_QUEUE_LIMIT = 32,
    // Data that stays unacknowledged for this long means that the host is gone.
    UNACKNOWLEDGED_LIMIT_MS = 5000,
    KEEPALIVE_IDLE_S = 30,
    KEEPALIVE_INTERVAL_S = 5,
};

Network *network_new(const char *cluster, const KeyPair *keys)
{
    Network *self = memory_new(1, sizeof *self);
    self->context = sodium_init() < 0 ? NULL : zmq_ctx_new();
    self->cluster = memory_copy_string(cluster);
    self->keys = *keys;
    // Without a context, every socket fails to open and says so.
    if (self->context)
        zmq_ctx_set(self->context, ZMQ_MAX_SOCKETS, SOCKET_LIMIT);
    return self;
}

void network_destroy(Network *self)
{
    if (!self)
        return;
    while (self->context && zmq_ctx_term(self->context) != 0 && errno == EINTR)
        continue;
    sodium_memzero(&self->keys, sizeof self->keys);
    free(self->cluster);
    free(self);
}

void socket_set(void *socket, int option, int value)
{
    zmq_setsockopt(socket, option, &value, sizeof value);
}

static void set_limits(void *socket)
{
    int64_t frame_limit = FRAME_LIMIT_BYTES;
    zmq_setsockopt(socket, ZMQ_MAXMSGSIZE, &frame_limit, sizeof frame_limit);
    socket_set(socket, ZMQ_LINGER, 0);
    socket_set(socket, ZMQ_RCVHWM, RECEIVE_QUEUE_LIMIT);
    socket_set(socket, ZMQ_HANDSHAKE_IVL, HANDSHAKE_LIMIT_MS);
    socket_set(socket, ZMQ_TCP_MAXRT, UNACKNOWLEDGED_LIMIT_MS);
    socket_set(socket, ZMQ_TCP_KEEPALIVE, 1);
    socket_set(socket, ZMQ_TCP_KEEPALIVE_IDLE, KEEPALIVE_IDLE_S);
    socket_set(socket, ZMQ_TCP_KEEPALIVE_INTVL, KEEPALIVE_INTERVAL_S);
}

bool watched_socket_open(WatchedSocket *self, Network *network, int type, int events,
                         const Endpoint *endpoint)
{
    static atomic_uint monitor_count;
    char name[40];
    snprintf(name, sizeof name, "inproc://monitor-%u", monitor_count++);

    self->socket = zmq_socket(network->context, type);
    self->monitor = self->socket ? zmq_socket(network->context, ZMQ_PAIR) : NULL;
    if (!self->monitor || zmq_socket_monitor(self->socket, name, events) != 0 ||
        zmq_connect(self->monitor, name) != 0) {
        int cause = errno;
        watched_socket_close(self);
        errno = cause;
        return false;
    }
    socket_set(self->monitor, ZMQ_LINGER, 0);
    zmq_getsockopt(self->monitor, ZMQ_FD, &self->alarm, &(size_t){sizeof self->alarm});
    watched_socket_next_event(self); // Finding none sets the alarm.
    socket_set(self->socket, ZMQ_IPV6, strchr(endpoint->text, '[') != NULL);
    set_limits(self->socket);
    return true;
}

void watched_socket_close(WatchedSocket *self)
{
    // The I/O thread blocks on an event that nobody will read, so the events stop first.
    while (watched_socket_next_event(self))
        continue;
    if (self->socket) {
        zmq_socket_monitor(self->socket, NULL, 0);
        zmq_close(self->socket);
    }
    if (self->monitor)
        zmq_close(self->monitor);
    *self = (WatchedSocket){0};
}

int watched_socket_next_event(WatchedSocket *self)
{
    uint16_t event = 0;
    zmq_msg_t frame;
    zmq_msg_init(&frame);
    if (self->monitor && socket_receive(self->monitor, &frame)) {
        memcpy(&event, zmq_msg_data(&frame), sizeof event);
        socket_skip_rest(self->monitor, &frame);
    }
    zmq_msg_close(&frame);
    return event;
}

bool socket_receive(void *socket, zmq_msg_t *frame)
{
    while (zmq_msg_recv(frame, socket, ZMQ_DONTWAIT) < 0) {
        if (errno != EINTR)
            return false;
    }
    return true;
}

bool socket_send(void *socket, Bytes bytes, bool has_more)
{
    int flags = ZMQ_DONTWAIT | (has_more ? ZMQ_SNDMORE : 0);
    while (zmq_send(socket, bytes.data, bytes.length, flags) < 0) {
        if (errno != EINTR)
            return false;
    }
    return true;
}

bool socket_skip_rest(void *socket, zmq_msg_t *frame)
{
    if (!zmq_msg_more(frame))
        return false;
    zmq_msg_t extra;
    zmq_msg_init(&extra);
    while (socket_receive(socket, &extra) && zmq_msg_more(&extra))
        continue;
    zmq_msg_close(&extra);
    return true;
}
