#include "proto/link.h"

#include <errno.h>
#include <sodium.h>
#include <stdatomic.h>
#include <stdlib.h>

#include "common/clock.h"
#include "common/memory.h"

// ThreadSanitizer cannot see inside ZeroMQ, whose queue orders a message's sending and its release.
#ifdef __SANITIZE_THREAD__
#include <sanitizer/tsan_interface.h>
#define NOTE_HANDED_OVER(parcel) __tsan_release(parcel)
#define NOTE_TAKEN_OVER(parcel) __tsan_acquire(parcel)
#else
#define NOTE_HANDED_OVER(parcel)
#define NOTE_TAKEN_OVER(parcel)
#endif

enum {
    REDIAL_MS = 250,
    REFUSED_REDIAL_MS = 1000,
    CONNECT_LIMIT_MS = 3000,
    LINGER_MS = 300,
    SEND_QUEUE_LIMIT = 4096,
    SEND_QUEUE_LIMIT_BYTES = 32 * 1024 * 1024,
    HELD_LIMIT = 64,
    ROUTE_BYTES = 16,
    REASON_LIMIT_BYTES = 400,
    WATCHED_EVENTS = ZMQ_EVENT_CONNECTED | ZMQ_EVENT_CLOSED | ZMQ_EVENT_DISCONNECTED |
                     ZMQ_EVENT_HANDSHAKE_SUCCEEDED | ZMQ_EVENT_HANDSHAKE_FAILED_AUTH |
                     ZMQ_EVENT_HANDSHAKE_FAILED_PROTOCOL,
};

// ZeroMQ bounds a queue only by its count of messages, so its bytes are counted here. The link adds
// one to the count while it lives; whoever brings the count to zero frees it.
typedef atomic_size_t Backlog;

typedef struct {
    Backlog *backlog;
    Buffer frame;
} Parcel;

struct Link {
    Network *network;
    Address address;
    Key node_key;
    Lookup *lookup;
    Parcel *held[HELD_LIMIT]; // Until the lookup ends.
    size_t held_count;
    WatchedSocket dealer;
    enum { DIALLING, SHAKING_HANDS, ESTABLISHED } stage;
    uint64_t dialled_ms;
    uint64_t redial_at_ms;
    unsigned address_turn;
    Backlog *backlog;
    Buffer received;
    LinkTrouble trouble;
    Buffer trouble_text;
    uint64_t failure_count;
};

static void backlog_reduce(Backlog *backlog, size_t bytes)
{
    if (atomic_fetch_sub(backlog, bytes) == bytes)
        free(backlog);
}

// ZeroMQ calls this on a thread of its own.
static void parcel_destroy(void *data, void *argument)
{
    (void)data;
    Parcel *parcel = argument;
    NOTE_TAKEN_OVER(parcel);
    backlog_reduce(parcel->backlog, parcel->frame.length);
    buffer_release(&parcel->frame);
    free(parcel);
}

// Takes the parcel over, whether or not there is a socket to send it on.
static bool post(Link *self, Parcel *parcel)
{
    zmq_msg_t frame;
    if (!self->dealer.socket || zmq_msg_init_data(&frame, parcel->frame.data, parcel->frame.length,
                                                  parcel_destroy, parcel) != 0) {
        parcel_destroy(NULL, parcel);
        return false;
    }
    NOTE_HANDED_OVER(parcel);
    while (zmq_msg_send(&frame, self->dealer.socket, ZMQ_DONTWAIT) < 0) {
        if (errno != EINTR) {
            zmq_msg_close(&frame);
            return false;
        }
    }
    return true;
}

static void post_held(Link *self)
{
    for (size_t i = 0; i < self->held_count; i++)
        post(self, self->held[i]);
    self->held_count = 0;
}

Link *link_new(Network *network, const Address *address, const Key *node_key)
{
    Link *self = memory_new(1, sizeof *self);
    self->network = network;
    self->address = *address;
    self->node_key = *node_key;
    self->backlog = memory_new(1, sizeof *self->backlog);
    *self->backlog = 1;
    return self;
}

void link_destroy(Link *self)
{
    if (!self)
        return;
    watched_socket_close(&self->dealer);
    lookup_destroy(self->lookup);
    post_held(self);
    backlog_reduce(self->backlog, 1);
    buffer_release(&self->received);
    buffer_release(&self->trouble_text);
    free(self);
}

void link_linger(Link *self)
{
    if (self->dealer.socket && self->stage == ESTABLISHED)
        socket_set(self->dealer.socket, ZMQ_LINGER, LINGER_MS);
}

__attribute__((format(printf, 3, 4))) static void fail(Link *self, LinkTrouble trouble,
                                                       const char *format, ...)
{
    self->trouble = trouble;
    buffer_truncate(&self->trouble_text, 0);
    va_list arguments;
    va_start(arguments, format);
    buffer_format_list(&self->trouble_text, format, arguments);
    va_end(arguments);
    self->failure_count++;
    self->redial_at_ms = clock_now_ms() + (trouble == LINK_REFUSED ? REFUSED_REDIAL_MS : REDIAL_MS);
    watched_socket_close(&self->dealer);
}

static void dial(Link *self, const Endpoint *endpoint)
{
    if (!watched_socket_open(&self->dealer, self->network, ZMQ_DEALER, WATCHED_EVENTS, endpoint)) {
        fail(self, LINK_UNREACHABLE, "no socket can be opened: %s", zmq_strerror(errno));
        return;
    }
    void *socket = self->dealer.socket;
    zmq_setsockopt(socket, ZMQ_CURVE_SERVERKEY, self->node_key.bytes, KEY_BYTES);
    zmq_setsockopt(socket, ZMQ_CURVE_PUBLICKEY, self->network->keys.public.bytes, KEY_BYTES);
    zmq_setsockopt(socket, ZMQ_CURVE_SECRETKEY, self->network->keys.secret.bytes, KEY_BYTES);

    // Replies go to whoever holds the routing id, so nobody else must be able to guess it.
    uint8_t route[ROUTE_BYTES];
    randombytes_buf(route, sizeof route);
    route[0] |= 1; // Ids that begin with zero are reserved.
    zmq_setsockopt(socket, ZMQ_ROUTING_ID, route, sizeof route);

    socket_set(socket, ZMQ_SNDHWM, SEND_QUEUE_LIMIT);
    socket_set(socket, ZMQ_CONNECT_TIMEOUT, CONNECT_LIMIT_MS);
    socket_set(socket, ZMQ_RECONNECT_IVL, -1);
    self->stage = DIALLING;
    self->dialled_ms = clock_now_ms();
    if (zmq_connect(socket, endpoint->text) != 0)
        fail(self, LINK_UNREACHABLE, "it cannot be dialled: %s", zmq_strerror(errno));
}

static void finish_lookup(Link *self)
{
    Endpoint endpoint;
    LookupState state = lookup_check(self->lookup, &endpoint);
    if (state == LOOKUP_PENDING)
        return;
    lookup_destroy(self->lookup);
    self->lookup = NULL;
    if (state == LOOKUP_FOUND)
        dial(self, &endpoint);
    else
        fail(self, LINK_UNREACHABLE, "its host name cannot be looked up: %s", endpoint.text);
    post_held(self);
}

static void dial_if_due(Link *self)
{
    Endpoint endpoint;
    if (self->lookup)
        finish_lookup(self);
    else if (clock_now_ms() < self->redial_at_ms)
        return;
    else if (endpoint_parse(&self->address, &endpoint))
        dial(self, &endpoint);
    else
        self->lookup = lookup_new(&self->address, self->address_turn);
}

static void note_disconnection(Link *self)
{
    bool has_timed_out = clock_now_ms() - self->dialled_ms >= HANDSHAKE_LIMIT_MS;
    if (self->stage == ESTABLISHED) {
        fail(self, LINK_UNREACHABLE, "the connection was lost");
    } else if (has_timed_out) {
        self->address_turn++;
        fail(self, LINK_UNREACHABLE, "it does not answer");
    } else if (self->stage == DIALLING) {
        self->address_turn++;
        fail(self, LINK_UNREACHABLE, "nothing is listening there");
    } else {
        // A node that dies just now looks the same as one with another key, so this is no refusal.
        fail(self, LINK_UNREACHABLE,
             "it broke off the handshake: if that lasts, what listens there does not hold the "
             "node's key, and may belong to another cluster");
    }
}

static void note_event(Link *self, int event)
{
    switch (event) {
    case ZMQ_EVENT_CONNECTED:
        self->stage = SHAKING_HANDS;
        break;
    case ZMQ_EVENT_HANDSHAKE_SUCCEEDED:
        self->stage = ESTABLISHED;
        self->trouble = LINK_FINE;
        break;
    case ZMQ_EVENT_HANDSHAKE_FAILED_AUTH:
        fail(self, LINK_REFUSED, "it refused this key, which its cluster file does not list");
        break;
    default:
        note_disconnection(self);
    }
}

bool link_send(Link *self, Message message)
{
    if (!self->dealer.socket)
        dial_if_due(self);
    bool has_way = self->dealer.socket || (self->lookup && self->held_count < HELD_LIMIT);
    if (!has_way || message.body.length > MESSAGE_LIMIT_BYTES ||
        *self->backlog > SEND_QUEUE_LIMIT_BYTES)
        return false;

    Parcel *parcel = memory_new(1, sizeof *parcel);
    parcel->backlog = self->backlog;
    envelope_seal(self->network->cluster, message, &parcel->frame);
    *self->backlog += parcel->frame.length;
    if (self->dealer.socket)
        return post(self, parcel);
    self->held[self->held_count++] = parcel;
    return true;
}

static void note_refusal(Link *self)
{
    buffer_truncate(&self->received, REASON_LIMIT_BYTES);
    for (size_t i = 0; i < self->received.length; i++) {
        if ((unsigned char)self->received.data[i] < ' ')
            self->received.data[i] = ' ';
    }
    fail(self, LINK_REFUSED, "it refused: %s", buffer_string(&self->received));
}

static bool accept_frame(Link *self, zmq_msg_t *frame, Message *message)
{
    if (socket_skip_rest(self->dealer.socket, frame))
        return false;
    EnvelopeVerdict verdict =
        envelope_open(self->network->cluster, frame_bytes(frame), message, &self->received);
    if (verdict == ENVELOPE_GOOD && message->channel != CHANNEL_REFUSAL)
        return true;
    if (verdict == ENVELOPE_GOOD || verdict == ENVELOPE_FOREIGN)
        note_refusal(self);
    return false;
}

bool link_receive(Link *self, Message *message)
{
    if (self->lookup)
        finish_lookup(self);

    bool is_received = false;
    zmq_msg_t frame;
    zmq_msg_init(&frame);
    while (!is_received && self->dealer.socket && socket_receive(self->dealer.socket, &frame))
        is_received = accept_frame(self, &frame, message);
    zmq_msg_close(&frame);
    if (is_received) {
        self->trouble = LINK_FINE;
        return true;
    }
    for (int event; (event = watched_socket_next_event(&self->dealer));)
        note_event(self, event);
    return false;
}

void link_hurry(Link *self)
{
    if (self->trouble == LINK_UNREACHABLE)
        self->redial_at_ms = 0;
}

size_t link_poll_items(const Link *self, zmq_pollitem_t items[LINK_POLL_ITEMS])
{
    if (!self->dealer.socket)
        return 0;
    items[0] = (zmq_pollitem_t){.socket = self->dealer.socket, .events = ZMQ_POLLIN};
    items[1] = (zmq_pollitem_t){.socket = self->dealer.monitor, .events = ZMQ_POLLIN};
    return LINK_POLL_ITEMS;
}

int link_alarm(const Link *self)
{
    return self->dealer.socket ? self->dealer.alarm : -1;
}

bool link_is_looking_up(const Link *self)
{
    return self->lookup != NULL;
}

LinkTrouble link_trouble(const Link *self)
{
    return self->trouble;
}

const char *link_trouble_text(const Link *self)
{
    return self->trouble == LINK_FINE ? "" : buffer_string(&self->trouble_text);
}

uint64_t link_failure_count(const Link *self)
{
    return self->failure_count;
}
