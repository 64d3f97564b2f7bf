#include "tertiary-store/founding.h"

#include <inttypes.h>
#include <stdlib.h>

#include "common/memory.h"
#include "tertiary-store/calls.h"
#include "tertiary-store/replica.h"
#include "tertiary-store/seeds.h"

enum { FIRST_PAUSE_MS = 50, LONGEST_PAUSE_MS = 1000, PROBE_PATIENCE_MS = 1000 };

typedef struct {
    struct Founding *founding;
    NodeName node;
    bool is_outdated;
    bool bars_founding;
    uint64_t empty_disk_id; // Set if it is empty, and would found the same store as this node.
    uint64_t founders_hash;
} Probe;

typedef struct Founding {
    Store *store;
    Probe probes[2 * SEED_LIMIT];
    size_t count;
    size_t open_count;
    uint64_t next_round_ms;
    uint64_t pause_ms;
    bool has_news; // Someone knows of a store, so the next round should not wait.
} Founding;

Founding *founding_new(Store *store)
{
    Founding *self = memory_new(1, sizeof *self);
    self->store = store;
    self->pause_ms = FIRST_PAUSE_MS;
    return self;
}

void founding_destroy(Founding *self)
{
    free(self);
}

static Probe *find_probe(Founding *self, const char *node)
{
    for (size_t i = 0; i < self->count; i++)
        if (strcmp(self->probes[i].node.text, node) == 0)
            return &self->probes[i];
    return NULL;
}

void founding_hear(Founding *self, const char *node, const View *view)
{
    if (self->store->view.store_id)
        return;
    if (view->store_id) {
        self->has_news = true;
        return;
    }
    // The sender is about to be told that this disk is empty, and may found a store on that word.
    // A reply still on its way from the sender's earlier, lost disk must not be believed after it.
    Probe *probe = find_probe(self, node);
    if (probe)
        probe->is_outdated = true;
}

static bool is_first_founder(const Store *store)
{
    View founders = seeds_founders(store);
    return founders.count > 0 && strcmp(founders.members[0].name.text, store->name.text) == 0;
}

static void try_to_found(Founding *self)
{
    Store *store = self->store;
    if (replica_state(store->replica) != REPLICA_EMPTY || !is_first_founder(store))
        return;
    for (size_t i = 0; i < self->count; i++)
        if (self->probes[i].bars_founding)
            return;
    View view = seeds_founders(store);
    for (size_t i = 0; i < view.count; i++) {
        const Probe *probe = find_probe(self, view.members[i].name.text);
        if (!probe || !probe->empty_disk_id || probe->founders_hash != seeds_founders_hash(store))
            return;
        view.members[i].incarnation = view_founding_incarnation(probe->empty_disk_id);
    }
    view.store_id = core_random(store);
    view.epoch = 1;
    core_set_view(store, &view);
    core_log(store, "founded store %016" PRIx64 ", as all its nodes were empty", view.store_id);
}

static void take_answer(Probe *probe, const Answer *answer)
{
    Store *store = probe->founding->store;
    if (answer->reply->state == REPLICA_EMPTY) {
        probe->empty_disk_id = answer->reply->disk_id;
        probe->founders_hash = answer->reply->founders;
        return;
    }
    // What a removed node remembers may be of a store long gone.
    bool is_witness = view_find(answer->view, answer->node) || seeds_include(store, answer->node);
    if (!answer->view->store_id || !is_witness)
        return;
    probe->bars_founding = true;
    if (probe->is_outdated)
        probe->founding->has_news = true;
    else if (!store->view.store_id)
        core_set_view(store, answer->view);
}

static void probed(void *context, const Outcome *outcome)
{
    Probe *probe = context;
    Founding *self = probe->founding;
    if (outcome->status == STORE_CLOSED)
        return;
    if (outcome->status == STORE_OK)
        take_answer(probe, &outcome->answers[0]);
    if (--self->open_count > 0)
        return;
    try_to_found(self);
    self->next_round_ms = self->store->now_ms + self->pause_ms;
    self->pause_ms = earlier_ms(2 * self->pause_ms, LONGEST_PAUSE_MS);
}

static void start_probe(Founding *self, const NodeName *node)
{
    Probe *probe = &self->probes[self->count++];
    *probe = (Probe){.founding = self, .node = *node};
    self->open_count++;
    Audience audience = audience_of_one(node->text, PROBE_PATIENCE_MS);
    call_nodes(self->store, &audience, &REQUEST(PROBE, ), probed, probe);
}

uint64_t founding_wake_ms(const Founding *self)
{
    if (replica_state(self->store->replica) != REPLICA_EMPTY || self->open_count > 0)
        return UINT64_MAX;
    return self->has_news ? 0 : self->next_round_ms;
}

void founding_advance(Founding *self)
{
    const Seeds *seeds = self->store->seeds;
    if (self->store->now_ms < founding_wake_ms(self))
        return;
    self->count = 0;
    self->has_news = false;
    self->next_round_ms = self->store->now_ms + LONGEST_PAUSE_MS;
    for (size_t i = 0; i < seeds->count; i++)
        start_probe(self, &seeds->items[i].name);
    // Moving 'store: true' to another node in the file must not found a second store.
    if (is_first_founder(self->store))
        for (size_t i = 0; i < seeds->other_count; i++)
            start_probe(self, &seeds->others[i]);
}
