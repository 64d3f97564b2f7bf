#include "scheduler/peers.h"

#include <stdlib.h>

#include "common/log.h"
#include "common/memory.h"
#include "topology/loops.h"

enum {
    PING_MS = 600,
    DOUBT_MS = 1000, // A node this quiet is pinged faster, and its stand-ins are sounded out.
    DOUBT_PING_MS = 200,
    DEAD_PING_MS = 1000,
    STAND_IN_DEPTH = 16, // So that this many in a row can die at once, and be bridged in one go.
    NEIGHBOUR_LIMIT = 6 * LOOPS_PER_NODE_LIMIT,
};

typedef struct {
    const char *name;
    NodeIndex index;
    bool is_watched;
    bool is_needed;
    bool is_ahead;
    bool is_behind;
    uint64_t watched_ms;
    uint64_t heard_ms;
    uint64_t pinged_ms;
    uint64_t followed_ms;
} Peer;

struct Peers {
    uint32_t count;
    NodeIndex own;
    Peer *all;
    Peer **by_name;
    bool *alive;
    Loops *loops;
    PointerList watched;
    PointerList followers;
    PointerList wardens;
    bool is_stale; // The neighbours must be worked out again.
};

static int compare_names(const void *left, const void *right)
{
    return strcmp((*(Peer *const *)left)->name, (*(Peer *const *)right)->name);
}

static Peer *find(const Peers *peers, const char *name)
{
    const Peer *wanted = &(Peer){.name = name};
    Peer **found = bsearch(&wanted, peers->by_name, peers->count, sizeof(Peer *), compare_names);
    return found ? *found : NULL;
}

NodeIndex peers_find(const Peers *peers, const char *name)
{
    const Peer *peer = find(peers, name);
    return peer ? peer->index : NO_NODE;
}

bool peers_is_alive(const Peers *peers, NodeIndex node)
{
    return node < peers->count && peers->alive[node];
}

const PointerList *peers_wardens(const Peers *peers)
{
    return &peers->wardens;
}

static void watch(const Scheduler *self, Peers *peers, Peer *peer)
{
    peer->is_needed = true;
    if (peer->is_watched)
        return;
    peer->is_watched = true;
    peer->watched_ms = now_ms(self);
    list_add(&peers->watched, peer);
}

static uint64_t silence_ms(const Scheduler *self, const Peer *peer)
{
    return ms_since(self, MAX(peer->heard_ms, peer->watched_ms));
}

typedef struct {
    struct {
        NodeIndex node;
        bool is_ahead;
    } items[NEIGHBOUR_LIMIT];
    size_t count;
} Neighbours;

static void add_neighbour(Neighbours *list, const Peers *peers, NodeIndex node, bool is_ahead)
{
    if (node == NO_NODE || node == peers->own)
        return;
    list->items[list->count].node = node;
    list->items[list->count++].is_ahead = is_ahead;
}

// A parent hands notices down to its first son, and takes them up from any.
static Neighbours neighbours_among(Peers *peers, const bool *alive)
{
    Neighbours list = {0};
    loops_update(peers->loops, alive);
    LoopList siblings = loops_of_member(peers->loops, peers->own);
    for (uint32_t i = 0; i < siblings.count; i++) {
        const Loop *loop = siblings.loops[i];
        add_neighbour(&list, peers, loop_next(loop, peers->own), true);
        add_neighbour(&list, peers, loop_previous(loop, peers->own), false);
        add_neighbour(&list, peers, loop->parent, true);
        if (loop->members[0] == peers->own)
            add_neighbour(&list, peers, loop->parent, false);
    }
    LoopList sons = loops_of_parent(peers->loops, peers->own);
    for (uint32_t i = 0; i < sons.count; i++) {
        add_neighbour(&list, peers, sons.loops[i]->members[0], true);
        add_neighbour(&list, peers, sons.loops[i]->members[0], false);
    }
    return list;
}

static void watch_neighbours(const Scheduler *self, Peers *peers)
{
    Neighbours neighbours = neighbours_among(peers, peers->alive);
    for (size_t i = 0; i < neighbours.count; i++) {
        Peer *peer = &peers->all[neighbours.items[i].node];
        watch(self, peers, peer);
        *(neighbours.items[i].is_ahead ? &peer->is_ahead : &peer->is_behind) = true;
    }
}

// Watches those who would be neighbours if every one not heard from lately were dead.
static void watch_stand_ins(const Scheduler *self, Peers *peers)
{
    bool *supposed = memory_copy(peers->alive, peers->count * sizeof(bool));
    bool is_settled = false;
    for (int depth = 0; depth < STAND_IN_DEPTH && !is_settled; depth++) {
        Neighbours neighbours = neighbours_among(peers, supposed);
        is_settled = true;
        for (size_t i = 0; i < neighbours.count; i++) {
            Peer *peer = &peers->all[neighbours.items[i].node];
            watch(self, peers, peer);
            if (ms_since(self, peer->heard_ms) >= DOUBT_MS)
                supposed[peer->index] = is_settled = false;
        }
    }
    free(supposed);
}

static void choose_watched(const Scheduler *self, Peers *peers, bool has_doubts)
{
    EACH (Peer, peer, &peers->watched) {
        peer->is_ahead = peer->is_behind = false;
        peer->is_needed = !peers->alive[peer->index];
    }
    watch_neighbours(self, peers);
    if (has_doubts)
        watch_stand_ins(self, peers);
    EACH (Peer, peer, &peers->watched) {
        if (!peer->is_needed) {
            peer->is_watched = false;
            list_remove(&peers->watched, peer);
        }
    }
    peers->is_stale = has_doubts;
}

static void carry_over(const Scheduler *self, Peers *peers, const Peers *former)
{
    EACH (Peer, old, &former->watched) {
        Peer *peer = find(peers, old->name);
        if (!peer)
            continue;
        watch(self, peers, peer);
        peer->watched_ms = old->watched_ms;
        peer->heard_ms = old->heard_ms;
        peers->alive[peer->index] = former->alive[old->index];
    }
}

Peers *peers_new(const Scheduler *self, const Peers *former)
{
    const Cluster *cluster = self->cluster;
    Peers *peers = memory_new(1, sizeof *peers);
    peers->count = cluster->node_count;
    peers->all = memory_new(peers->count, sizeof(Peer));
    peers->by_name = memory_new(peers->count, sizeof(Peer *));
    peers->alive = memory_new(peers->count, sizeof(bool));
    peers->loops = loops_new(cluster);
    for (NodeIndex node = 0; node < peers->count; node++) {
        peers->all[node] = (Peer){.name = cluster->nodes[node].name, .index = node};
        peers->by_name[node] = &peers->all[node];
        peers->alive[node] = true;
        if (self->store && cluster->nodes[node].store)
            list_add(&peers->wardens, (char *)cluster->nodes[node].name);
    }
    qsort(peers->by_name, peers->count, sizeof(Peer *), compare_names);
    peers->own = peers_find(peers, self->name.text);
    if (former)
        carry_over(self, peers, former);
    choose_watched(self, peers, false);
    return peers;
}

void peers_destroy(Peers *peers)
{
    list_release(&peers->watched);
    list_release(&peers->followers);
    list_release(&peers->wardens);
    loops_destroy(peers->loops);
    free(peers->all);
    free(peers->by_name);
    free(peers->alive);
    free(peers);
}

static void set_alive(Scheduler *self, Peer *peer, bool alive, const char *reason)
{
    Peers *peers = self->peers;
    if (peers->alive[peer->index] == alive)
        return;
    log_event(LOG_INFO, "node %s %s", peer->name, reason);
    peers->alive[peer->index] = alive;
    watch(self, peers, peer);
    choose_watched(self, peers, peers->is_stale);
    self->has_named_idle = false; // Notices may rest with a new neighbour.
}

static void send_ping(Scheduler *self, Peer *peer, bool wants_answer)
{
    WirePing ping = WIRE(ping, .follows = peer->is_behind, .wants_answer = wants_answer,
                         .leaving = is_leaving(self));
    send_to_node(self, peer->name, "", &ping.base);
    peer->pinged_ms = now_ms(self);
}

static void note_follower(Scheduler *self, Peer *peer, bool follows)
{
    if (follows && !peer->followed_ms)
        list_add(&self->peers->followers, peer);
    if (!follows && peer->followed_ms)
        list_remove(&self->peers->followers, peer);
    peer->followed_ms = follows ? now_ms(self) : 0;
}

void peers_on_ping(Scheduler *self, const char *node, const WirePing *ping)
{
    Peer *peer = find(self->peers, node);
    if (!peer || peer->index == self->peers->own)
        return;
    note_follower(self, peer, ping->follows && !ping->leaving);
    if (ping->leaving) {
        set_alive(self, peer, false, "has left");
        return;
    }
    peer->heard_ms = now_ms(self);
    set_alive(self, peer, true, "is back");
    if (ping->wants_answer)
        send_ping(self, peer, false);
}

// Two nodes that watch each other hear enough without answers. Otherwise it takes a question.
static void ping_if_due(Scheduler *self, Peer *peer)
{
    uint64_t quiet_ms = ms_since(self, peer->heard_ms);
    uint64_t gap_ms = PING_MS;
    if (!self->peers->alive[peer->index])
        gap_ms = DEAD_PING_MS;
    else if (quiet_ms >= DOUBT_MS)
        gap_ms = DOUBT_PING_MS;
    if (ms_since(self, peer->pinged_ms) >= gap_ms)
        send_ping(self, peer, quiet_ms >= PING_MS - DOUBT_PING_MS);
}

void peers_tick(Scheduler *self)
{
    Peers *peers = self->peers;
    if (is_leaving(self))
        return;
    bool has_doubts = false;
    EACH (Peer, peer, &peers->watched) {
        if (!peers->alive[peer->index])
            continue;
        has_doubts |= silence_ms(self, peer) >= DOUBT_MS;
        if (silence_ms(self, peer) >= SILENCE_MS) {
            log_event(LOG_WARNING, "node %s does not answer", peer->name);
            peers->alive[peer->index] = self->has_named_idle = false;
        }
    }
    if (has_doubts || peers->is_stale)
        choose_watched(self, peers, has_doubts);
    EACH (Peer, peer, &peers->watched)
        ping_if_due(self, peer);
    EACH (Peer, peer, &peers->followers)
        if (ms_since(self, peer->followed_ms) >= SILENCE_MS)
            note_follower(self, peer, false);
}

void peers_say_goodbye(Scheduler *self)
{
    EACH (Peer, peer, &self->peers->watched)
        send_ping(self, peer, false);
}

static bool path_names(const char *path, const char *name)
{
    size_t length = strlen(name);
    for (const char *at = strstr(path, name); at; at = strstr(at + length, name))
        if ((at == path || at[-1] == ' ') && (at[length] == ' ' || at[length] == '\0'))
            return true;
    return false;
}

void peers_send_ahead(Scheduler *self, const char *path, const char *job,
                      const ProtobufCMessage *body)
{
    EACH (Peer, peer, &self->peers->watched)
        if (peer->is_ahead && !path_names(path, peer->name))
            send_to_node(self, peer->name, job, body);
    EACH (Peer, peer, &self->peers->followers)
        if (!peer->is_ahead && !path_names(path, peer->name))
            send_to_node(self, peer->name, job, body);
}

void peers_send_behind(Scheduler *self, const char *except, const ProtobufCMessage *body)
{
    EACH (Peer, peer, &self->peers->watched)
        if (peer->is_behind && !text_equal(peer->name, except))
            send_to_node(self, peer->name, "", body);
}

void peers_send_to_wardens(Scheduler *self, const char *job, const ProtobufCMessage *body)
{
    EACH (char, name, &self->peers->wardens)
        send_to_node(self, name, job, body);
}
