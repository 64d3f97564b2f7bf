#include "scheduler/route.h"

#include <stdlib.h>

#include "common/memory.h"

enum {
    TRUSTED_WAIT_MS = 1750, // For a node that the user chose, or that has answered.
    TRIAL_WAIT_MS = 700,
    SHUN_MS = 4000,
};

Route route_start(const Cluster *cluster, NodeIndex via)
{
    Route route = {
        .cluster = cluster,
        .order = memory_new(cluster->node_count, sizeof(NodeIndex)),
        .shunned_until_ms = memory_new(cluster->node_count, sizeof(uint64_t)),
    };
    uint32_t count = 0;
    for (int holds_store = 1; holds_store >= 0; holds_store--)
        for (NodeIndex node = 0; node < cluster->node_count; node++)
            if (cluster->nodes[node].store == holds_store)
                route.order[count++] = node;
    route.node = via == NO_NODE ? route.order[0] : via;
    route.wait_ms = via == NO_NODE ? TRIAL_WAIT_MS : TRUSTED_WAIT_MS;
    return route;
}

void route_release(Route *self)
{
    free(self->order);
    free(self->shunned_until_ms);
}

void route_ask(Route *self, uint64_t now_ms)
{
    if (self->asked_ms == 0)
        self->asked_ms = now_ms;
}

void route_hear(Route *self, uint64_t now_ms)
{
    self->wait_ms = TRUSTED_WAIT_MS;
    if (self->asked_ms != 0)
        self->asked_ms = now_ms;
}

void route_succeed(Route *self)
{
    self->asked_ms = self->troubled_ms = 0;
    self->next = self->tries = 0;
}

bool route_is_silent(const Route *self, uint64_t now_ms)
{
    return self->asked_ms != 0 && now_ms - self->asked_ms >= self->wait_ms;
}

void route_blame_since(Route *self, uint64_t then_ms)
{
    if (self->troubled_ms == 0)
        self->troubled_ms = then_ms;
}

static void go(Route *self, NodeIndex node)
{
    self->node = node;
    self->wait_ms = TRIAL_WAIT_MS;
    self->asked_ms = 0;
}

void route_move(Route *self, uint64_t now_ms)
{
    uint32_t count = self->cluster->node_count;
    if (self->troubled_ms == 0)
        self->troubled_ms = self->asked_ms ? self->asked_ms : now_ms;
    self->tries++;
    self->shunned_until_ms[self->node] = now_ms + SHUN_MS;
    if (self->order[self->next % count] == self->node)
        self->next++;
    go(self, self->order[self->next++ % count]);
}

bool route_prefer(Route *self, NodeIndex node, uint64_t now_ms)
{
    if (node == NO_NODE || node == self->node || now_ms < self->shunned_until_ms[node])
        return false;
    go(self, node);
    return true;
}

uint64_t route_trouble_ms(const Route *self, uint64_t now_ms)
{
    return self->troubled_ms ? now_ms - self->troubled_ms : 0;
}

bool route_has_tried_all(const Route *self)
{
    return self->tries >= self->cluster->node_count;
}
