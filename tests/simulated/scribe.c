#include "tests/simulated/scribe.h"

#include <stdio.h>
#include <stdlib.h>

#include "common/memory.h"
#include "tests/simulated/sim_node.h"

enum { WRITE_LIMIT = 64, GAP_US = 500 * MILLISECOND };

typedef struct {
    World *world;
    char key[32]; // Its value too.
    bool is_acknowledged;
    bool is_read;
} Write;

struct Scribe {
    World *world;
    uint64_t end_us;
    Write all[WRITE_LIMIT];
    size_t count;
};

static void on_written(void *context, const StoreReply *reply)
{
    ((Write *)context)->is_acknowledged = reply->status == STORE_OK;
}

static void on_read(void *context, const StoreReply *reply)
{
    Write *write = context;
    write->is_read |= reply->status == STORE_OK;
    if (reply->status == STORE_MISSING ||
        (reply->status == STORE_OK && !bytes_are(reply->records[0].value, write->key)))
        world_fail(write->world, "the acknowledged write %s is lost", write->key);
}

static SimNode *pick_node(World *world)
{
    SimNode *node = world->nodes[world_below(world, world->options.nodes)];
    return sim_node_is_awake(node) ? node : NULL;
}

static void read_back(Write *write)
{
    SimNode *node = pick_node(write->world);
    if (!node || !write->is_acknowledged)
        return;
    store_get(node->store, write->key, on_read, write);
    sim_node_settle(node);
}

static void write_one(World *world, void *subject, uint64_t unused)
{
    Scribe *self = subject;
    if (self->count == WRITE_LIMIT || world->now_us >= self->end_us)
        return;
    world_later(world, world_below(world, GAP_US), write_one, self, unused);
    SimNode *node = pick_node(world);
    if (!node)
        return;
    Write *write = &self->all[self->count++];
    write->world = world;
    snprintf(write->key, sizeof write->key, "writes/%zu", self->count);
    store_put(node->store, &(StoreRecord){.key = write->key, .value = bytes_of_string(write->key)},
              on_written, write);
    sim_node_settle(node);
    read_back(&self->all[world_below(world, self->count)]);
}

Scribe *scribe_start(World *world, uint64_t duration_us)
{
    Scribe *self = memory_new(1, sizeof *self);
    self->world = world;
    self->end_us = world->now_us + duration_us;
    world_later(world, 0, write_one, self, 0);
    return self;
}

static bool are_all_read(World *world, void *subject)
{
    (void)world;
    const Scribe *self = subject;
    for (size_t i = 0; i < self->count; i++)
        if (self->all[i].is_acknowledged && !self->all[i].is_read)
            return false;
    return true;
}

void scribe_audit(Scribe *self)
{
    for (size_t i = 0; i < self->count; i++) {
        self->all[i].is_read = false;
        read_back(&self->all[i]);
    }
    if (!world_run_until(self->world, are_all_read, self, 5 * SECOND))
        world_fail(self->world, "an acknowledged write cannot be read");
}

void scribe_destroy(Scribe *self)
{
    free(self);
}
