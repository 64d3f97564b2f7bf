#include "tests/simulated/clerk.h"

#include <stdio.h>
#include <stdlib.h>

#include "common/memory.h"
#include "tests/simulated/sim_node.h"

enum {
    FOLDER_COUNT = 6,
    FACT_LIMIT = 96,
    GAP_US = 200 * MILLISECOND,
    PROMPT_US = 4 * SECOND, // With the drift of the nodes' calendars, this is within the grace.
    RIVAL_COUNT = 3,
    CHECKED_FACTS = 12, // The newest.
};

// Times are those of the replies that made a promise, and 0 until then.
typedef struct {
    char path[8];
    bool may_be_deleted;
    uint64_t deleted_us;
} Folder;

typedef struct {
    Folder *folder;
    char key[16];
    char value[16]; // As first given by the store.
    uint64_t known_us;
    uint64_t began_us;
    bool has_blob; // Its contents are the key.
    bool is_blob_safe;
} Fact;

struct Clerk {
    World *world;
    uint64_t end_us;
    Folder folders[FOLDER_COUNT];
    Fact facts[FACT_LIMIT];
    size_t count;
    size_t open_count;
    size_t unanswered_count;
};

typedef struct {
    Clerk *clerk;
    SimNode *node;
    Fact *fact;
    Folder *folder;
    uint64_t asked_us;
} Question;

static Question *pose(Clerk *self, SimNode *node, Folder *folder, Fact *fact)
{
    self->open_count++;
    return memory_copy(&(Question){self, node, fact, folder, self->world->now_us},
                       sizeof(Question));
}

static bool is_before(uint64_t promised_us, const Question *question)
{
    return promised_us != 0 && promised_us < question->asked_us;
}

// Frees the question, and gives what it was.
static Question close_question(void *context, const StoreReply *reply)
{
    Question question = *(Question *)context;
    free(context);
    Clerk *self = question.clerk;
    self->open_count--;
    self->unanswered_count += reply->status == STORE_UNAVAILABLE;
    if (reply->status == STORE_INVALID || reply->status == STORE_BUSY ||
        (reply->status == STORE_DELETED && !question.folder->may_be_deleted))
        world_fail(self->world, "the store refused a fair request: %s", reply->reason);
    return question;
}

// Invariants

static bool note_row(void *context, Bytes key, Bytes value)
{
    (void)key;
    (void)value;
    *(bool *)context = true;
    return false;
}

static bool is_on_disk(const SimNode *node, const Fact *fact)
{
    char from[32];
    char to[32];
    snprintf(from, sizeof from, "r%s", fact->key);
    snprintf(to, sizeof to, "r%s\x01", fact->key);
    bool is_there = false;
    Error error;
    Disk *disk = fake_disk_disk(node->disk);
    disk->scan(disk, bytes_of_string(from), bytes_of_string(to), note_row, &is_there, &error);
    return is_there;
}

// A read can show a loss only until repair hides it. This looks at the disks themselves: a
// majority of the members must each hold a known record, or else not count.
static void check_disks(const Clerk *self)
{
    World *world = self->world;
    StoreHealth latest = {0};
    StoreHealth all[STORE_MEMBER_LIMIT] = {0};
    for (NodeIndex i = 0; i < world->options.nodes; i++) {
        if (world->nodes[i]->store)
            all[i] = store_health(world->nodes[i]->store);
        else if (world->nodes[i]->disk)
            return; // It may know of later members than any other.
        if (all[i].epoch > latest.epoch)
            latest = all[i];
    }
    for (size_t age = 0; age < self->count && age < CHECKED_FACTS; age++) {
        const Fact *fact = &self->facts[self->count - 1 - age];
        size_t lacking = 0;
        for (NodeIndex i = 0; fact->known_us && i < world->options.nodes; i++)
            lacking += all[i].state == REPLICA_COUNTING && all[i].epoch == latest.epoch &&
                       !is_on_disk(world->nodes[i], fact);
        if (lacking >= (latest.member_count + 1) / 2 && lacking > 0 &&
            !fact->folder->may_be_deleted)
            world_fail(world, "%zu of %zu members count without the acknowledged write %s", lacking,
                       latest.member_count, fact->key);
    }
}

static void learn(const Question *question, Fact *fact, Bytes value)
{
    World *world = question->clerk->world;
    if (is_before(fact->folder->deleted_us, question))
        world_fail(world, "%s has come back from deletion", fact->key);
    if (fact->known_us && !bytes_are(value, fact->value))
        world_fail(world, "%s was %s, and is now %.*s", fact->key, fact->value,
                   BYTES_FORMAT(value));
    if (fact->known_us)
        return;
    fact->known_us = world->now_us;
    snprintf(fact->value, sizeof fact->value, "%.*s", BYTES_FORMAT(value));
    check_disks(question->clerk);
}

static void miss(const Question *question, const Fact *fact)
{
    if (is_before(fact->known_us, question) && !fact->folder->may_be_deleted)
        world_fail(question->clerk->world, "the acknowledged write %s is lost", fact->key);
}

// Replies

static void on_put(void *context, const StoreReply *reply)
{
    Question question = close_question(context, reply);
    Fact *fact = question.fact;
    if (reply->status == STORE_OK)
        learn(&question, fact, bytes_of_string(fact->key));
    fact->is_blob_safe = (reply->status == STORE_OK || reply->status == STORE_DELETED) &&
                         question.clerk->world->now_us < fact->began_us + PROMPT_US;
}

static void on_read(void *context, const StoreReply *reply)
{
    Question question = close_question(context, reply);
    for (size_t i = 0; i < reply->count; i++)
        learn(&question, question.fact, reply->records[i].value);
    if (reply->status == STORE_MISSING)
        miss(&question, question.fact);
}

static void on_listed(void *context, const StoreReply *reply)
{
    Question question = close_question(context, reply);
    Clerk *self = question.clerk;
    size_t at = 0;
    for (Fact *fact = self->facts; reply->status == STORE_OK && fact < self->facts + self->count;
         fact++) {
        if (fact->folder != question.folder || (at == reply->count && reply->has_more))
            continue;
        if (at < reply->count && strcmp(reply->records[at].key, fact->key) == 0)
            learn(&question, fact, reply->records[at++].value);
        else
            miss(&question, fact);
    }
    if (at < reply->count)
        world_fail(self->world, "%s is listed out of turn", reply->records[at].key);
}

static void on_deleted(void *context, const StoreReply *reply)
{
    Question question = close_question(context, reply);
    if (reply->status == STORE_OK && !question.folder->deleted_us)
        question.folder->deleted_us = question.clerk->world->now_us;
}

static void put(Clerk *self, SimNode *node, Fact *fact)
{
    Hash blob = hash_of(bytes_of_string(fact->key));
    StoreRecord record = {fact->key, bytes_of_string(fact->key), &blob, fact->has_blob};
    store_put(node->store, &record, on_put, pose(self, node, fact->folder, fact));
}

static void on_blob_put(void *context, const StoreReply *reply)
{
    Question question = close_question(context, reply);
    question.fact->has_blob = reply->status == STORE_OK;
    if (reply->status == STORE_OK)
        put(question.clerk, question.node, question.fact);
}

static void on_blob_read(void *context, const StoreReply *reply)
{
    Question question = close_question(context, reply);
    bool is_lost = reply->status == STORE_OK
                       ? !bytes_are(reply->blob, question.fact->key)
                       : reply->status == STORE_MISSING || reply->status == STORE_DAMAGED;
    if (is_lost && !question.folder->may_be_deleted)
        world_fail(question.clerk->world, "the blob of %s is lost", question.fact->key);
}

// Requests

static SimNode *pick_node(World *world)
{
    SimNode *node = world->nodes[world_below(world, world->options.nodes)];
    return sim_node_is_awake(node) ? node : NULL;
}

static void claim(Clerk *self, Fact *fact)
{
    for (int i = 0; i < RIVAL_COUNT; i++) {
        SimNode *node = pick_node(self->world);
        if (!node)
            continue;
        StoreRecord record = {.key = fact->key, .value = bytes_of_string(node->name)};
        store_claim(node->store, &record, on_read, pose(self, node, fact->folder, fact));
        sim_node_settle(node);
    }
}

static void write_new(Clerk *self, SimNode *node, Folder *folder)
{
    Fact *fact = &self->facts[self->count++];
    *fact = (Fact){.folder = folder, .began_us = self->world->now_us};
    snprintf(fact->key, sizeof fact->key, "facts%u/%03u", (uint8_t)(folder - self->folders),
             (uint8_t)self->count);
    uint64_t kind = world_below(self->world, 4);
    if (kind == 0)
        claim(self, fact);
    else if (kind == 1)
        store_put_blob(node->store, bytes_of_string(fact->key), on_blob_put,
                       pose(self, node, folder, fact));
    else
        put(self, node, fact);
}

static void read_back(Clerk *self, SimNode *node, Fact *fact)
{
    store_get(node->store, fact->key, on_read, pose(self, node, fact->folder, fact));
    if (fact->has_blob && fact->is_blob_safe)
        store_get_blob(node->store, hash_of(bytes_of_string(fact->key)), on_blob_read,
                       pose(self, node, fact->folder, fact));
}

static void list_folder(Clerk *self, SimNode *node, Folder *folder, size_t limit)
{
    store_list(node->store, &(StoreListing){.prefix = folder->path, .limit = limit}, on_listed,
               pose(self, node, folder, NULL));
}

static void ask_one(World *world, void *subject, uint64_t unused)
{
    Clerk *self = subject;
    if (world->now_us >= self->end_us)
        return;
    world_later(world, world_below(world, GAP_US), ask_one, self, unused);
    SimNode *node = pick_node(world);
    if (!node)
        return;
    Folder *folder = &self->folders[world_below(world, FOLDER_COUNT)];
    uint64_t kind = world_below(world, 100);
    if (self->count == 0 || (kind < 45 && self->count < FACT_LIMIT)) {
        write_new(self, node, folder);
    } else if (kind < 85) { // The newest are the likeliest to be on too few disks.
        size_t reach = kind % 2 && self->count > 4 ? 4 : self->count;
        read_back(self, node, &self->facts[self->count - 1 - world_below(world, reach)]);
    } else if (kind < 99) {
        list_folder(self, node, folder, world_below(world, 8));
    } else {
        folder->may_be_deleted = true;
        store_delete(node->store, folder->path, on_deleted, pose(self, node, folder, NULL));
    }
    if (node->store)
        sim_node_settle(node);
    check_disks(self);
}

Clerk *clerk_start(World *world, uint64_t duration_us)
{
    Clerk *self = memory_new(1, sizeof *self);
    self->world = world;
    self->end_us = world->now_us + duration_us;
    for (int i = 0; i < FOLDER_COUNT; i++)
        snprintf(self->folders[i].path, sizeof self->folders[i].path, "facts%d", i);
    world_later(world, 0, ask_one, self, 0);
    return self;
}

bool clerk_was_ever_late(const Clerk *self)
{
    for (size_t i = 0; i < self->count; i++)
        if (self->facts[i].has_blob && !self->facts[i].is_blob_safe)
            return true;
    return false;
}

static bool is_idle(World *world, void *subject)
{
    (void)world;
    return ((Clerk *)subject)->open_count == 0;
}

void clerk_audit(Clerk *self)
{
    World *world = self->world;
    SimNode *node = world->nodes[world_below(world, world->options.nodes)];
    self->unanswered_count = 0;
    for (size_t i = 0; i < FOLDER_COUNT; i++)
        list_folder(self, node, &self->folders[i], 0);
    for (size_t i = 0; i < self->count; i++)
        if (self->facts[i].has_blob)
            read_back(self, node, &self->facts[i]);
    sim_node_settle(node);
    if (!world_run_until(world, is_idle, self, 30 * SECOND) || self->unanswered_count > 0)
        world_fail(world, "%s cannot read the store, after the faults stopped", node->name);
}

void clerk_destroy(Clerk *self)
{
    free(self);
}
