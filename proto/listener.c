// CURVE by itself admits anyone who knows the node's public key. What keeps strangers out is the
// ZAP handler here (ZeroMQ RFC 27), which also labels each connection with the key that it proved.
#include "proto/listener.h"

#include <errno.h>
#include <stdlib.h>

#include "common/log.h"
#include "common/memory.h"

enum {
    // Debian's header hides ZMQ_ZAP_ENFORCE_DOMAIN, which fails closed if the handler is missing.
    OPTION_ZAP_ENFORCE_DOMAIN = 93,
    REPLY_QUEUE_LIMIT = 256,
    CONNECTION_BACKLOG = 1024,
};

enum { POLL_ROUTER, POLL_DOOR, POLL_MONITOR };

// The frames of a ZAP request.
enum {
    ZAP_VERSION,
    ZAP_ID,
    ZAP_DOMAIN,
    ZAP_ADDRESS,
    ZAP_ROUTE,
    ZAP_MECHANISM,
    ZAP_KEY,
    ZAP_FRAMES
};

struct Listener {
    Network *network;
    WatchedSocket router;
    void *door;
    CallerFinder *find_caller;
    void *context;
    Buffer received;
    Buffer reply;
    ListenerCounts counts;
};

static bool require_keys(Listener *self)
{
    static const char DOMAIN[] = "flex";
    void *router = self->router.socket;
    int yes = 1;
    self->door = zmq_socket(self->network->context, ZMQ_REP);
    if (!self->door)
        return false;
    socket_set(self->door, ZMQ_LINGER, 0);
    // A build of ZeroMQ may lack this option; the handler is in place before the port opens anyway.
    socket_set(router, OPTION_ZAP_ENFORCE_DOMAIN, 1);
    return zmq_bind(self->door, "inproc://zeromq.zap.01") == 0 &&
           zmq_setsockopt(router, ZMQ_ZAP_DOMAIN, DOMAIN, strlen(DOMAIN)) == 0 &&
           zmq_setsockopt(router, ZMQ_CURVE_SERVER, &yes, sizeof yes) == 0 &&
           zmq_setsockopt(router, ZMQ_CURVE_SECRETKEY, self->network->keys.secret.bytes,
                          KEY_BYTES) == 0;
}

static bool open_port(Listener *self, const Address *address, Error *error)
{
    Endpoint endpoint;
    if (!endpoint_resolve(address, 0, &endpoint))
        return error_set(error, STATUS_USAGE, "cannot listen on %s: %s", address_text(address).text,
                         endpoint.text);
    if (!watched_socket_open(&self->router, self->network, ZMQ_ROUTER,
                             ZMQ_EVENT_HANDSHAKE_FAILED_PROTOCOL, &endpoint) ||
        !require_keys(self))
        return error_set(error, STATUS_CLUSTER, "cannot open an encrypted socket: %s",
                         zmq_strerror(errno));
    socket_set(self->router.socket, ZMQ_ROUTER_MANDATORY, 1);
    socket_set(self->router.socket, ZMQ_SNDHWM, REPLY_QUEUE_LIMIT);
    socket_set(self->router.socket, ZMQ_BACKLOG, CONNECTION_BACKLOG);
    if (zmq_bind(self->router.socket, endpoint.text) == 0)
        return true;

    const char *cause = zmq_strerror(errno);
    if (errno == EADDRINUSE)
        cause = "the port is in use; is this node already running?";
    else if (errno == EADDRNOTAVAIL || errno == ENODEV)
        cause = "that is not an address of this host; give the node a 'listen' address";
    return error_set(error, STATUS_USAGE, "cannot listen on %s: %s", address_text(address).text,
                     cause);
}

Listener *listener_new(Network *network, const Address *address, CallerFinder *find_caller,
                       void *context, Error *error)
{
    Listener *self = memory_new(1, sizeof *self);
    *self = (Listener){.network = network, .find_caller = find_caller, .context = context};
    if (open_port(self, address, error))
        return self;
    listener_destroy(self);
    return NULL;
}

void listener_destroy(Listener *self)
{
    if (!self)
        return;
    watched_socket_close(&self->router);
    if (self->door)
        zmq_close(self->door);
    buffer_release(&self->received);
    buffer_release(&self->reply);
    free(self);
}

void listener_poll_items(const Listener *self, zmq_pollitem_t items[LISTENER_POLL_ITEMS])
{
    items[POLL_ROUTER] = (zmq_pollitem_t){.socket = self->router.socket, .events = ZMQ_POLLIN};
    items[POLL_DOOR] = (zmq_pollitem_t){.socket = self->door, .events = ZMQ_POLLIN};
    items[POLL_MONITOR] = (zmq_pollitem_t){.socket = self->router.monitor, .events = ZMQ_POLLIN};
}

static void judge_connection(Listener *self, zmq_msg_t request[ZAP_FRAMES])
{
    Key key = {0};
    bool is_listed = false;
    if (bytes_are(frame_bytes(&request[ZAP_MECHANISM]), "CURVE") &&
        zmq_msg_size(&request[ZAP_KEY]) == KEY_BYTES) {
        memcpy(key.bytes, zmq_msg_data(&request[ZAP_KEY]), KEY_BYTES);
        is_listed = self->find_caller(self->context, &key, &(Caller){0});
    }
    if (!is_listed) {
        self->counts.refused++;
        log_sparingly(LOG_WARNING, "refused a connection from %.*s: its key is not listed",
                      BYTES_FORMAT(frame_bytes(&request[ZAP_ADDRESS])));
    }
    KeyText label = key_text(&key);
    socket_send(self->door, bytes_of_string("1.0"), true);
    socket_send(self->door, frame_bytes(&request[ZAP_ID]), true);
    socket_send(self->door, bytes_of_string(is_listed ? "200" : "400"), true);
    socket_send(self->door, bytes_of_string(""), true);
    socket_send(self->door, bytes_of_string(is_listed ? label.text : ""), true);
    socket_send(self->door, bytes_of_string(""), false);
}

static void answer_knock(Listener *self)
{
    zmq_msg_t request[ZAP_FRAMES];
    for (size_t i = 0; i < ZAP_FRAMES; i++)
        zmq_msg_init(&request[i]);
    size_t count = 0;
    while (count < ZAP_FRAMES && socket_receive(self->door, &request[count])) {
        if (!zmq_msg_more(&request[count++]))
            break;
    }
    if (count > 0) {
        socket_skip_rest(self->door, &request[count - 1]);
        judge_connection(self, request);
    }
    for (size_t i = 0; i < ZAP_FRAMES; i++)
        zmq_msg_close(&request[i]);
}

void listener_answer_door(Listener *self, const zmq_pollitem_t items[LISTENER_POLL_ITEMS])
{
    if (items[POLL_DOOR].revents)
        answer_knock(self);
    while (items[POLL_MONITOR].revents && watched_socket_next_event(&self->router)) {
        self->counts.refused++;
        log_sparingly(LOG_WARNING, "refused a connection that was not encrypted for this node's "
                                   "key: it may come from another cluster");
    }
}

static bool refuse(Listener *self, const Arrival *arrival, const char *reason)
{
    self->counts.refused++;
    log_sparingly(LOG_WARNING, "refused a message from %s: %s", arrival->caller.name, reason);
    listener_reply(self, &arrival->route, (Message){CHANNEL_REFUSAL, 0, bytes_of_string(reason)});
    return false;
}

// The label must be read from the payload's frame: the routing id is whatever the peer chose.
static bool identify(Listener *self, zmq_msg_t *payload, Caller *caller)
{
    const char *label = zmq_msg_gets(payload, "User-Id");
    Key key;
    return label && key_parse(bytes_of_string(label), &key) &&
           self->find_caller(self->context, &key, caller);
}

static bool open_payload(Listener *self, Bytes payload, Arrival *arrival)
{
    switch (envelope_open(self->network->cluster, payload, &arrival->message, &self->received)) {
    case ENVELOPE_MALFORMED:
        listener_count_malformed(self, &arrival->caller);
        return false;
    case ENVELOPE_OVERSIZED:
        self->counts.oversized++;
        log_sparingly(LOG_WARNING, "dropped an oversized message from %s", arrival->caller.name);
        return false;
    case ENVELOPE_FOREIGN:
        return refuse(self, arrival, buffer_string(&self->received));
    case ENVELOPE_GOOD:
        break;
    }
    if (channel_is_open_to(arrival->message.channel, arrival->caller.is_node))
        return true;
    return refuse(self, arrival,
                  arrival->caller.is_node ? "a node's key cannot act as a user"
                                          : "a user's key cannot speak as a node");
}

static bool admit(Listener *self, Bytes route, zmq_msg_t *payload, Arrival *arrival)
{
    bool has_extra_frames = socket_skip_rest(self->router.socket, payload);
    bool has_route = route.length <= sizeof arrival->route.bytes;
    *arrival = (Arrival){0};
    if (has_route) {
        arrival->route.length = (uint8_t)route.length;
        memcpy(arrival->route.bytes, route.data, route.length);
    }
    if (!identify(self, payload, &arrival->caller)) {
        arrival->caller.name = "an open connection";
        return refuse(self, arrival, "the key is no longer listed in the node's cluster file");
    }
    if (has_extra_frames || !has_route) {
        listener_count_malformed(self, &arrival->caller);
        return false;
    }
    return open_payload(self, frame_bytes(payload), arrival);
}

bool listener_receive(Listener *self, Arrival *arrival)
{
    zmq_msg_t route;
    zmq_msg_t payload;
    zmq_msg_init(&route);
    zmq_msg_init(&payload);
    bool is_admitted = socket_receive(self->router.socket, &route) &&
                       socket_receive(self->router.socket, &payload) &&
                       admit(self, frame_bytes(&route), &payload, arrival);
    zmq_msg_close(&route);
    zmq_msg_close(&payload);
    self->counts.received += is_admitted;
    return is_admitted;
}

ReplyFate listener_reply(Listener *self, const Route *route, Message message)
{
    if (message.body.length > MESSAGE_LIMIT_BYTES)
        return REPLY_DROPPED;
    if (!socket_send(self->router.socket, (Bytes){route->bytes, route->length}, true))
        return errno == EHOSTUNREACH ? REPLY_CALLER_GONE : REPLY_DROPPED;
    envelope_seal(self->network->cluster, message, &self->reply);
    bool is_sent = socket_send(self->router.socket, buffer_bytes(&self->reply), false);
    return is_sent ? REPLY_SENT : REPLY_DROPPED;
}

void listener_count_malformed(Listener *self, const Caller *caller)
{
    self->counts.malformed++;
    log_sparingly(LOG_WARNING, "dropped a malformed message from %s", caller->name);
}

ListenerCounts listener_counts(const Listener *self)
{
    return self->counts;
}
