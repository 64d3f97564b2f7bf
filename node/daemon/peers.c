#include "node/daemon/peers.h"

#include <stdlib.h>

#include "common/memory.h"
#include "node/daemon/waiting.h"

enum { LOOKUP_CHECK_MS = 5, REPLIES_PER_GATHERING = 64 };

typedef struct {
    Link *link;
    uint64_t failures_told;
} Peer;

struct Peers {
    Network *network;
    const Cluster *cluster;
    Peer *peers;
    zmq_pollitem_t *items;
    size_t item_capacity;
};

Peers *peers_new(Network *network, const Cluster *cluster)
{
    Peers *self = memory_new(1, sizeof *self);
    self->network = network;
    self->cluster = cluster;
    self->peers = memory_new(cluster->node_count, sizeof *self->peers);
    return self;
}

void peers_destroy(Peers *self)
{
    if (!self)
        return;
    for (NodeIndex node = 0; node < self->cluster->node_count; node++)
        link_destroy(self->peers[node].link);
    free(self->peers);
    free(self->items);
    free(self);
}

static bool is_reached_alike(const ClusterNode *left, const ClusterNode *right)
{
    return key_equal(&left->key, &right->key) && address_equal(&left->address, &right->address);
}

void peers_reload(Peers *self, const Cluster *cluster)
{
    Peer *peers = memory_new(cluster->node_count, sizeof *peers);
    for (NodeIndex old = 0; old < self->cluster->node_count; old++) {
        if (!self->peers[old].link)
            continue;
        const ClusterNode *before = &self->cluster->nodes[old];
        NodeIndex node = cluster_find_node(cluster, bytes_of_string(before->name));
        if (node != NO_NODE && is_reached_alike(before, &cluster->nodes[node]))
            peers[node] = self->peers[old];
        else
            link_destroy(self->peers[old].link);
    }
    free(self->peers);
    self->peers = peers;
    self->cluster = cluster;
}

bool peers_send(Peers *self, NodeIndex node, Message message)
{
    Peer *peer = &self->peers[node];
    const ClusterNode *listed = &self->cluster->nodes[node];
    if (!peer->link)
        peer->link = link_new(self->network, &listed->address, &listed->key);
    return link_send(peer->link, message);
}

Link *peers_link(const Peers *self, NodeIndex node)
{
    return self->peers[node].link;
}

const char *peers_trouble_text(const Peers *self, NodeIndex node)
{
    const Link *link = self->peers[node].link;
    return link && link_trouble(link) != LINK_FINE ? link_trouble_text(link) : "it does not answer";
}

void peers_gather(Peers *self, PeerListener *listen, void *context)
{
    for (NodeIndex node = 0; node < self->cluster->node_count; node++) {
        Peer *peer = &self->peers[node];
        if (!peer->link)
            continue;
        Message message;
        for (int i = 0; i < REPLIES_PER_GATHERING && link_receive(peer->link, &message); i++)
            listen(context, node, &message);
        if (peer->failures_told != link_failure_count(peer->link)) {
            peer->failures_told = link_failure_count(peer->link);
            listen(context, node, NULL);
        }
    }
}

static uint64_t due_ms(const Peer *peer)
{
    if (peer->failures_told != link_failure_count(peer->link))
        return 0;
    return link_is_looking_up(peer->link) ? clock_now_ms() + LOOKUP_CHECK_MS : UINT64_MAX;
}

size_t peers_alarm_items(const Peers *self, zmq_pollitem_t *items, uint64_t *deadline_ms)
{
    size_t count = 0;
    for (NodeIndex node = 0; node < self->cluster->node_count; node++) {
        const Peer *peer = &self->peers[node];
        if (!peer->link)
            continue;
        items[count++] = (zmq_pollitem_t){.fd = link_alarm(peer->link), .events = ZMQ_POLLIN};
        *deadline_ms = earlier(*deadline_ms, due_ms(peer));
    }
    return count;
}

bool peers_wait(Peers *self, uint64_t deadline_ms)
{
    size_t count = 0;
    for (NodeIndex node = 0; node < self->cluster->node_count; node++) {
        const Peer *peer = &self->peers[node];
        if (!peer->link)
            continue;
        self->items = memory_reserve(self->items, &self->item_capacity, count + LINK_POLL_ITEMS,
                                     sizeof *self->items);
        count += link_poll_items(peer->link, self->items + count);
        deadline_ms = earlier(deadline_ms, due_ms(peer));
    }
    return zmq_poll(self->items, (int)count, timeout_until(deadline_ms)) >= 0;
}
