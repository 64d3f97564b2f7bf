#include "node/daemon/visitors.h"

#include <stdio.h>
#include <stdlib.h>

#include "common/memory.h"

// An id's remainder by VISITOR_LIMIT is its slot. A free slot is all zero.

static size_t choose_slot(Visitors *self)
{
    size_t stalest = 0;
    for (size_t i = 1; i < self->count; i++) {
        if (self->slots[i].heard_ms < self->slots[stalest].heard_ms)
            stalest = i;
    }
    if (self->count == VISITOR_LIMIT || (self->count > 0 && self->slots[stalest].id == 0))
        return stalest;
    self->slots =
        memory_reserve(self->slots, &self->capacity, self->count + 1, sizeof *self->slots);
    return self->count++;
}

ClientId visitors_greet(Visitors *self, const Arrival *arrival, uint64_t now_ms)
{
    for (size_t i = 0; i < self->count; i++) {
        Visitor *visitor = &self->slots[i];
        if (visitor->id && route_equal(&visitor->route, &arrival->route) &&
            strcmp(visitor->user, arrival->caller.name) == 0) {
            visitor->heard_ms = now_ms;
            return visitor->id;
        }
    }
    size_t slot = choose_slot(self);
    Visitor *visitor = &self->slots[slot];
    *visitor = (Visitor){.id = ++self->greeted_count * VISITOR_LIMIT + slot,
                         .route = arrival->route,
                         .heard_ms = now_ms};
    snprintf(visitor->user, sizeof visitor->user, "%s", arrival->caller.name);
    return visitor->id;
}

const Route *visitors_route(const Visitors *self, ClientId id)
{
    size_t slot = id % VISITOR_LIMIT;
    return id && slot < self->count && self->slots[slot].id == id ? &self->slots[slot].route : NULL;
}

void visitors_forget(Visitors *self, ClientId id)
{
    if (visitors_route(self, id))
        self->slots[id % VISITOR_LIMIT] = (Visitor){0};
}

void visitors_reload(Visitors *self, const Cluster *before, const Cluster *after)
{
    for (size_t i = 0; i < self->count; i++) {
        Bytes name = bytes_of_string(self->slots[i].user);
        const ClusterUser *was = cluster_find_user(before, name);
        const ClusterUser *is = cluster_find_user(after, name);
        if (!was || !is || !key_equal(&was->key, &is->key))
            self->slots[i] = (Visitor){0};
    }
}

void visitors_release(Visitors *self)
{
    free(self->slots);
    *self = (Visitors){0};
}
