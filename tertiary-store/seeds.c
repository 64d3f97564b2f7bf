#include "tertiary-store/seeds.h"

enum { SEARCH_INTERVAL_MS = 200, SILENCE_MS = 3000 };

void seeds_set(Store *store, const StoreNode *nodes, size_t count)
{
    Seeds *self = store->seeds;
    *self = (Seeds){0};
    for (const StoreNode *node = nodes; node < nodes + count; node++) {
        NodeName name;
        if (!node_name_read(&name, bytes_of_string(node->name)) || seeds_include(store, node->name))
            continue;
        if (node->holds_store && self->count < SEED_LIMIT)
            self->items[self->count++].name = name;
        else if (self->other_count < SEED_LIMIT)
            self->others[self->other_count++] = name;
    }
}

static Seed *find(Seeds *self, const char *node)
{
    for (size_t i = 0; i < self->count; i++)
        if (strcmp(self->items[i].name.text, node) == 0)
            return &self->items[i];
    return NULL;
}

bool seeds_include(const Store *store, const char *node)
{
    return find(store->seeds, node) != NULL;
}

View seeds_founders(const Store *store)
{
    View view = {0};
    for (size_t i = 0; i < store->seeds->count && i < STORE_MEMBER_LIMIT; i++)
        view_insert(&view, store->seeds->items[i].name.text, 0);
    return view;
}

uint64_t seeds_founders_hash(const Store *store)
{
    View founders = seeds_founders(store);
    Hasher hasher;
    hasher_start(&hasher);
    for (size_t i = 0; i < founders.count; i++) {
        const char *name = founders.members[i].name.text;
        hasher_add(&hasher, (Bytes){name, strlen(name) + 1});
    }
    Hash hash = hasher_finish(&hasher);
    return wire_number((const char *)hash.bytes, sizeof(uint64_t));
}

void seeds_search(Store *store)
{
    Seeds *self = store->seeds;
    if (store->now_ms < self->next_search_ms)
        return;
    self->next_search_ms = store->now_ms + SEARCH_INTERVAL_MS;
    Message body = FLEX__STORE__MESSAGE__INIT;
    body.request = &REQUEST(PROBE, );
    Buffer message = {0};
    core_pack(store, 0, NULL, &message);
    packing_append(&message, &body.base);
    for (size_t i = 0; i < self->count; i++)
        if (!view_find(&store->view, self->items[i].name.text))
            core_send(store, self->items[i].name.text, buffer_bytes(&message));
    buffer_release(&message);
}

static bool most_hold(const Seeds *self, uint64_t store_id)
{
    size_t holders = 0;
    for (size_t i = 0; i < self->count; i++)
        holders += self->items[i].store_id == store_id;
    return holders > self->count / 2;
}

void seeds_hear(Store *store, const char *node, const Reply *reply, const View *view)
{
    Seed *seed = find(store->seeds, node);
    if (!seed)
        return;
    seed->state = (ReplicaState)reply->state;
    seed->store_id = reply->state == REPLICA_NONE ? 0 : view->store_id;
    seed->silent_from_ms = store->now_ms + SILENCE_MS;
    // Only if every disk was lost does a store follow another under the same file.
    if (!store->replica && seed->store_id && seed->store_id != store->view.store_id &&
        (!store->view.store_id || most_hold(store->seeds, seed->store_id)))
        core_set_view(store, view);
}

void seeds_explain(const Store *store, Buffer *out)
{
    const Seeds *self = store->seeds;
    if (self->count == 0) {
        buffer_append_string(out, "no node in the cluster file has 'store: true'");
        return;
    }
    buffer_append_string(out, "the store is not yet founded or found; founding needs all its nodes "
                              "up together, with files that agree on which they are");
    const char *separator = ": ";
    for (const Seed *seed = self->items; seed < self->items + self->count; seed++) {
        const char *trouble = store->now_ms >= seed->silent_from_ms ? "does not answer"
                              : seed->state == REPLICA_NONE         ? "has not opened a store"
                              : seed->state == REPLICA_FAILED       ? "has a failing disk"
                                                                    : NULL;
        if (trouble) {
            buffer_format(out, "%s%s %s", separator, seed->name.text, trouble);
            separator = "; ";
        }
    }
}
