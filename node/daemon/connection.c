#include "node/daemon/connection.h"

#include <sodium.h>
#include <stdlib.h>

#include "common/memory.h"
#include "node/daemon/waiting.h"
#include "topology/cluster_file.h"
#include "topology/keyring.h"

enum {
    // Nodes that were started a moment ago get this long to open their ports.
    STARTING_PATIENCE_MS = 1500,
    SILENCE_PATIENCE_MS = HANDSHAKE_LIMIT_MS + 1000,
    GREETING_INTERVAL_MS = 100,
    NODES_PER_GREETING = 16,
    EXPLAINED_NODE_LIMIT = 5,
};

struct Connection {
    Cluster *cluster;
    Network *network;
    Peers *peers;
    NodeIndex node;

    // The call in progress.
    uint64_t call;
    Buffer *reply;
    enum { CALL_OPEN, CALL_ANSWERED, CALL_BROKEN } call_state;
};

Connection *connection_new(const ConnectionOptions *options, Error *error)
{
    Cluster *cluster = cluster_file_read(options->cluster_file, error);
    KeyPair keys;
    if (!cluster || !keyring_read_user(cluster, options->key_file, &keys, error)) {
        cluster_destroy(cluster);
        return NULL;
    }
    Connection *self = memory_new(1, sizeof *self);
    self->cluster = cluster;
    self->network = network_new(cluster->name, &keys);
    self->peers = peers_new(self->network, cluster);
    self->node = NO_NODE;
    sodium_memzero(&keys, sizeof keys);
    return self;
}

void connection_destroy(Connection *self)
{
    if (!self)
        return;
    peers_destroy(self->peers);
    network_destroy(self->network);
    cluster_destroy(self->cluster);
    free(self);
}

const Cluster *connection_cluster(const Connection *self)
{
    return self->cluster;
}

const char *connection_node(const Connection *self)
{
    return self->cluster->nodes[self->node].name;
}

Peers *connection_peers(const Connection *self)
{
    return self->peers;
}

static LinkTrouble trouble_with(const Connection *self, NodeIndex node)
{
    const Link *link = peers_link(self->peers, node);
    return link ? link_trouble(link) : LINK_FINE;
}

static size_t count_troubled(const Connection *self, LinkTrouble trouble)
{
    size_t count = 0;
    for (NodeIndex node = 0; node < self->cluster->node_count; node++)
        count += trouble_with(self, node) == trouble;
    return count;
}

bool connection_is_shut_out(const Connection *self)
{
    return count_troubled(self, LINK_FINE) == 0 && count_troubled(self, LINK_REFUSED) > 0;
}

static void append_trouble(const Connection *self, NodeIndex node, Error *error)
{
    const ClusterNode *listed = &self->cluster->nodes[node];
    error_append(error, "%s at %s: %s", listed->name, address_text(&listed->address).text,
                 peers_trouble_text(self->peers, node));
}

static bool explain_one(const Connection *self, NodeIndex node, Error *error)
{
    error_format(error, STATUS_CLUSTER, "cannot use the node ");
    append_trouble(self, node, error);
    return false;
}

void connection_explain(const Connection *self, Error *error)
{
    bool is_refused = count_troubled(self, LINK_REFUSED) > 0;
    error_format(error, STATUS_CLUSTER,
                 is_refused ? "the cluster '%s' refused the connection"
                            : "cannot reach the cluster '%s': no node answers",
                 self->cluster->name);
    size_t explained = 0;
    for (NodeIndex node = 0; node < self->cluster->node_count; node++) {
        if (is_refused && trouble_with(self, node) != LINK_REFUSED)
            continue;
        if (explained++ == EXPLAINED_NODE_LIMIT) {
            error_append(error, "\n  and others");
            break;
        }
        error_append(error, "\n  ");
        append_trouble(self, node, error);
    }
    if (is_refused)
        error_append(error, "\nThis client's public key is %s",
                     key_text(&self->network->keys.public).text);
    else
        error_append(error, "\nIs it running? Start it with: flexm up --cluster %s",
                     self->cluster->path);
}

static void hear_greeting(void *context, NodeIndex node, const Message *message)
{
    Connection *self = context;
    if (message && self->node == NO_NODE)
        self->node = node;
}

static bool is_hopeless(const Connection *self, size_t candidate_count, uint64_t waited_ms)
{
    size_t refused = count_troubled(self, LINK_REFUSED);
    size_t failed = refused + count_troubled(self, LINK_UNREACHABLE);
    return refused == candidate_count || waited_ms >= SILENCE_PATIENCE_MS ||
           (failed == candidate_count && waited_ms >= STARTING_PATIENCE_MS);
}

// Greets the first candidate alone, so that it is the usual choice, and then ever more of the rest.
static bool find_node(Connection *self, NodeIndex first, NodeIndex end)
{
    uint64_t start_ms = clock_now_ms();
    uint64_t greet_at_ms = start_ms;
    for (NodeIndex reach = first + 1; self->node == NO_NODE;) {
        uint64_t now_ms = clock_now_ms();
        if (is_hopeless(self, end - first, now_ms - start_ms))
            return false;
        if (now_ms >= greet_at_ms) {
            for (NodeIndex node = first; node < end && node < reach; node++)
                peers_send(self->peers, node, (Message){.channel = CHANNEL_STATUS});
            reach += reach < end ? NODES_PER_GREETING + (reach - first) : 0;
            greet_at_ms = now_ms + GREETING_INTERVAL_MS;
        }
        peers_wait(self->peers, greet_at_ms);
        peers_gather(self->peers, hear_greeting, self);
    }
    return true;
}

static bool get_in(Connection *self, const char *via, Error *error)
{
    if (via) {
        NodeIndex node;
        return cluster_require_node(self->cluster, via, &node, error) &&
               (find_node(self, node, node + 1) || explain_one(self, node, error));
    }
    if (find_node(self, 0, self->cluster->node_count))
        return true;
    connection_explain(self, error);
    return false;
}

Connection *connection_open(const ConnectionOptions *options, Error *error)
{
    Connection *self = connection_new(options, error);
    if (self && get_in(self, options->via, error))
        return self;
    connection_destroy(self);
    return NULL;
}

static void hear_reply(void *context, NodeIndex node, const Message *message)
{
    Connection *self = context;
    if (node != self->node || self->call_state != CALL_OPEN)
        return;
    if (!message) {
        self->call_state = CALL_BROKEN;
    } else if (message->call == self->call) {
        buffer_truncate(self->reply, 0);
        buffer_append(self->reply, message->body.data, message->body.length);
        self->call_state = CALL_ANSWERED;
    }
}

bool connection_call(Connection *self, Channel channel, Bytes request, int timeout_ms,
                     Buffer *reply, Error *error)
{
    self->reply = reply;
    bool is_sent = peers_send(self->peers, self->node, (Message){channel, ++self->call, request});
    self->call_state = is_sent ? CALL_OPEN : CALL_BROKEN;
    uint64_t deadline_ms = clock_now_ms() + (uint64_t)timeout_ms;
    while (self->call_state == CALL_OPEN && clock_now_ms() < deadline_ms) {
        peers_wait(self->peers, deadline_ms);
        peers_gather(self->peers, hear_reply, self);
    }
    return self->call_state == CALL_ANSWERED || explain_one(self, self->node, error);
}
