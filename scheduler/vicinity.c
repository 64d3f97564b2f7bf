#include "scheduler/vicinity.h"

#include <stdlib.h>

#include "common/log.h"
#include "common/memory.h"
#include "topology/loops.h"

enum {
    PING_MS = 600,
    DOUBT_MS = 1000, // A node this quiet is pinged faster, and its stand-ins are sounded out.
    DOUBT_PING_MS = 200,
    DEAD_PING_MS = 1000,
    CROSSING_MS = 50,    // Pings that cross serve as each other's answers.
    STAND_IN_DEPTH = 16, // So that this many in a row can die at once, and be bridged in one go.
    PRESUMED_WORKERS = 64,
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

struct Vicinity {
    uint32_t count;
    NodeIndex own;
    unsigned far_workers;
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

static Peer *find(const Vicinity *vicinity, const char *name)
{
    const Peer *wanted = &(Peer){.name = name};
    Peer **found =
        bsearch(&wanted, vicinity->by_name, vicinity->count, sizeof(Peer *), compare_names);
    return found ? *found : NULL;
}

NodeIndex vicinity_find(const Vicinity *vicinity, const char *name)
{
    const Peer *peer = find(vicinity, name);
    return peer ? peer->index : NO_NODE;
}

bool vicinity_is_alive(const Vicinity *vicinity, NodeIndex node)
{
    return node < vicinity->count && vicinity->alive[node];
}

unsigned vicinity_far_workers(const Vicinity *vicinity)
{
    return vicinity->far_workers;
}

const PointerList *vicinity_wardens(const Vicinity *vicinity)
{
    return &vicinity->wardens;
}

static void watch(const Scheduler *self, Vicinity *vicinity, Peer *peer)
{
    peer->is_needed = true;
    if (peer->is_watched)
        return;
    peer->is_watched = true;
    peer->watched_ms = now_ms(self);
    list_add(&vicinity->watched, peer);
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

static void add_neighbour(Neighbours *list, const Vicinity *vicinity, NodeIndex node, bool is_ahead)
{
    if (node == NO_NODE || node == vicinity->own)
        return;
    list->items[list->count].node = node;
    list->items[list->count++].is_ahead = is_ahead;
}

// A parent hands notices down to its first son, and takes them up from any.
static Neighbours neighbours_among(Vicinity *vicinity, const bool *alive)
{
    Neighbours list = {0};
    loops_update(vicinity->loops, alive);
    LoopList siblings = loops_of_member(vicinity->loops, vicinity->own);
    for (uint32_t i = 0; i < siblings.count; i++) {
        const Loop *loop = siblings.loops[i];
        add_neighbour(&list, vicinity, loop_next(loop, vicinity->own), true);
        add_neighbour(&list, vicinity, loop_previous(loop, vicinity->own), false);
        add_neighbour(&list, vicinity, loop->parent, true);
        if (loop->members[0] == vicinity->own)
            add_neighbour(&list, vicinity, loop->parent, false);
    }
    LoopList sons = loops_of_parent(vicinity->loops, vicinity->own);
    for (uint32_t i = 0; i < sons.count; i++) {
        add_neighbour(&list, vicinity, sons.loops[i]->members[0], true);
        add_neighbour(&list, vicinity, sons.loops[i]->members[0], false);
    }
    return list;
}

static void watch_neighbours(const Scheduler *self, Vicinity *vicinity)
{
    Neighbours neighbours = neighbours_among(vicinity, vicinity->alive);
    for (size_t i = 0; i < neighbours.count; i++) {
        Peer *peer = &vicinity->all[neighbours.items[i].node];
        watch(self, vicinity, peer);
        *(neighbours.items[i].is_ahead ? &peer->is_ahead : &peer->is_behind) = true;
    }
}

// Watches those who would be neighbours if every one not heard from lately were dead.
static void watch_stand_ins(const Scheduler *self, Vicinity *vicinity)
{
    bool *supposed = memory_copy(vicinity->alive, vicinity->count * sizeof(bool));
    bool is_settled = false;
    for (int depth = 0; depth < STAND_IN_DEPTH && !is_settled; depth++) {
        Neighbours neighbours = neighbours_among(vicinity, supposed);
        is_settled = true;
        for (size_t i = 0; i < neighbours.count; i++) {
            Peer *peer = &vicinity->all[neighbours.items[i].node];
            watch(self, vicinity, peer);
            if (ms_since(self, peer->heard_ms) >= DOUBT_MS)
                supposed[peer->index] = is_settled = false;
        }
    }
    free(supposed);
}

static void choose_watched(const Scheduler *self, Vicinity *vicinity, bool has_doubts)
{
    EACH (Peer, peer, &vicinity->watched) {
        peer->is_ahead = peer->is_behind = false;
        peer->is_needed = !vicinity->alive[peer->index];
    }
    watch_neighbours(self, vicinity);
    if (has_doubts)
        watch_stand_ins(self, vicinity);
    EACH (Peer, peer, &vicinity->watched) {
        if (!peer->is_needed) {
            peer->is_watched = false;
            list_remove(&vicinity->watched, peer);
        }
    }
    vicinity->is_stale = has_doubts;
}

static void carry_over(const Scheduler *self, Vicinity *vicinity, const Vicinity *former)
{
    EACH (Peer, old, &former->watched) {
        Peer *peer = find(vicinity, old->name);
        if (!peer)
            continue;
        watch(self, vicinity, peer);
        peer->watched_ms = old->watched_ms;
        peer->heard_ms = old->heard_ms;
        vicinity->alive[peer->index] = former->alive[old->index];
    }
}

Vicinity *vicinity_new(const Scheduler *self, const Vicinity *former)
{
    const Cluster *cluster = self->cluster;
    Vicinity *vicinity = memory_new(1, sizeof *vicinity);
    vicinity->count = cluster->node_count;
    vicinity->all = memory_new(vicinity->count, sizeof(Peer));
    vicinity->by_name = memory_new(vicinity->count, sizeof(Peer *));
    vicinity->alive = memory_new(vicinity->count, sizeof(bool));
    vicinity->loops = loops_new(cluster);
    for (NodeIndex node = 0; node < vicinity->count; node++) {
        vicinity->all[node] = (Peer){.name = cluster->nodes[node].name, .index = node};
        vicinity->by_name[node] = &vicinity->all[node];
        vicinity->alive[node] = true;
        if (!is_own_name(self, cluster->nodes[node].name))
            vicinity->far_workers += cluster->nodes[node].workers == WORKERS_AUTOMATIC
                                         ? PRESUMED_WORKERS
                                         : (unsigned)cluster->nodes[node].workers;
        if (self->store && cluster->nodes[node].store)
            list_add(&vicinity->wardens, (char *)cluster->nodes[node].name);
    }
    qsort(vicinity->by_name, vicinity->count, sizeof(Peer *), compare_names);
    vicinity->own = vicinity_find(vicinity, self->name.text);
    if (former)
        carry_over(self, vicinity, former);
    choose_watched(self, vicinity, false);
    return vicinity;
}

void vicinity_destroy(Vicinity *vicinity)
{
    list_release(&vicinity->watched);
    list_release(&vicinity->followers);
    list_release(&vicinity->wardens);
    loops_destroy(vicinity->loops);
    free(vicinity->all);
    free(vicinity->by_name);
    free(vicinity->alive);
    free(vicinity);
}

static void set_alive(Scheduler *self, Peer *peer, bool alive, const char *reason)
{
    Vicinity *vicinity = self->vicinity;
    if (vicinity->alive[peer->index] == alive)
        return;
    log_event(LOG_INFO, "node %s %s", peer->name, reason);
    vicinity->alive[peer->index] = alive;
    watch(self, vicinity, peer);
    choose_watched(self, vicinity, vicinity->is_stale);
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
        list_add(&self->vicinity->followers, peer);
    if (!follows && peer->followed_ms)
        list_remove(&self->vicinity->followers, peer);
    peer->followed_ms = follows ? now_ms(self) : 0;
}

void vicinity_on_ping(Scheduler *self, const char *node, const WirePing *ping)
{
    Peer *peer = find(self->vicinity, node);
    if (!peer || peer->index == self->vicinity->own)
        return;
    note_follower(self, peer, ping->follows && !ping->leaving);
    if (ping->leaving) {
        set_alive(self, peer, false, "has left");
        return;
    }
    peer->heard_ms = now_ms(self);
    set_alive(self, peer, true, "is back");
    if (ping->wants_answer && ms_since(self, peer->pinged_ms) >= CROSSING_MS)
        send_ping(self, peer, false);
}

// Two nodes that watch each other hear enough without answers. Otherwise it takes a question.
static void ping_if_due(Scheduler *self, Peer *peer)
{
    uint64_t quiet_ms = ms_since(self, peer->heard_ms);
    uint64_t gap_ms = PING_MS;
    if (!self->vicinity->alive[peer->index])
        gap_ms = DEAD_PING_MS;
    else if (quiet_ms >= DOUBT_MS)
        gap_ms = DOUBT_PING_MS;
    if (ms_since(self, peer->pinged_ms) >= gap_ms)
        send_ping(self, peer, quiet_ms >= PING_MS - DOUBT_PING_MS);
}

void vicinity_tick(Scheduler *self)
{
    Vicinity *vicinity = self->vicinity;
    if (is_leaving(self))
        return;
    bool has_doubts = false;
    EACH (Peer, peer, &vicinity->watched) {
        if (!vicinity->alive[peer->index])
            continue;
        has_doubts |= silence_ms(self, peer) >= DOUBT_MS;
        if (silence_ms(self, peer) >= SILENCE_MS) {
            log_event(LOG_WARNING, "node %s does not answer", peer->name);
            vicinity->alive[peer->index] = self->has_named_idle = false;
        }
    }
    if (has_doubts || vicinity->is_stale)
        choose_watched(self, vicinity, has_doubts);
    EACH (Peer, peer, &vicinity->watched)
        ping_if_due(self, peer);
    EACH (Peer, peer, &vicinity->followers)
        if (ms_since(self, peer->followed_ms) >= SILENCE_MS)
            note_follower(self, peer, false);
}

void vicinity_say_goodbye(Scheduler *self)
{
    EACH (Peer, peer, &self->vicinity->watched)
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

void vicinity_send_ahead(Scheduler *self, const char *path, const char *job,
                         const ProtobufCMessage *body)
{
    EACH (Peer, peer, &self->vicinity->watched)
        if (peer->is_ahead && !path_names(path, peer->name))
            send_to_node(self, peer->name, job, body);
    EACH (Peer, peer, &self->vicinity->followers)
        if (!peer->is_ahead && !path_names(path, peer->name))
            send_to_node(self, peer->name, job, body);
}

void vicinity_send_behind(Scheduler *self, const char *except, const ProtobufCMessage *body)
{
    EACH (Peer, peer, &self->vicinity->watched)
        if (peer->is_behind && !text_equal(peer->name, except))
            send_to_node(self, peer->name, "", body);
}

void vicinity_send_to_wardens(Scheduler *self, const char *job, const ProtobufCMessage *body)
{
    EACH (char, name, &self->vicinity->wardens)
        send_to_node(self, name, job, body);
}
