// Whatever a listed peer sends, nothing crashes, leaks or hangs.
//
// Two nodes, each with the real scheduler and store, and a client are in the middle of a job. An
// input is a series of blows, each an aim, a length of two bytes and that many bytes. Random bytes
// rarely name a live job or lease, so a blow may instead be laid over a true message in flight.
#include <stdlib.h>

#include "common/memory.h"
#include "proto/client.pb-c.h"
#include "proto/envelope.h"
#include "scheduler/client.h"
#include "tertiary-store/store.h"
#include "tests/fuzz/fuzz.h"
#include "tests/simulated/fake_disk.h"

enum { NODE_COUNT = 2, STEP_MS = 50, BLOW_LIMIT = 64, TASK_COUNT = 6, CLIENT_ID = 1 };

typedef enum {
    AIM_SCHEDULER,
    AIM_STORE,
    AIM_JOBS,
    AIM_CLIENT,
    AIM_UPKEEP,
    AIM_ENVELOPE,
    AIM_STATUS_REPLY,
    AIM_OVERLAY, // Changes the next message in flight, by exclusive or.
    AIM_WAIT,    // Lets so many steps pass.
    AIM_COUNT,
} Aim;

typedef struct Letter {
    struct Letter *next;
    Aim aim;
    NodeIndex node; // The receiver or, for a client's letter, the sender.
    Buffer body;
} Letter;

typedef struct {
    struct World *world;
    NodeIndex index;
    FakeDisk *disk;
    Store *store;
    Scheduler *scheduler;
    bool is_in_turn;
} Node;

typedef struct World {
    Cluster *cluster;
    Node nodes[NODE_COUNT];
    Client *client;
    Letter *first;
    Letter **last;
    uint64_t now_ms;
    size_t pieces_taken;
} World;

static void post(World *world, Aim aim, NodeIndex node, Bytes body)
{
    Letter *letter = memory_new(1, sizeof *letter);
    *letter = (Letter){.aim = aim, .node = node};
    buffer_append(&letter->body, body.data, body.length);
    *world->last = letter;
    world->last = &letter->next;
}

static void send_to_scheduler(void *context, const char *name, Bytes message)
{
    World *world = ((Node *)context)->world;
    post(world, AIM_SCHEDULER, cluster_find_node(world->cluster, bytes_of_string(name)), message);
}

static void send_to_store(void *context, const char *name, Bytes message)
{
    World *world = ((Node *)context)->world;
    post(world, AIM_STORE, cluster_find_node(world->cluster, bytes_of_string(name)), message);
}

static void send_to_client(void *context, ClientId client, Bytes message)
{
    (void)client;
    post(((Node *)context)->world, AIM_CLIENT, ((Node *)context)->index, message);
}

static void send_from_client(void *context, NodeIndex node, Bytes message)
{
    post(context, AIM_JOBS, node, message);
}

static void start_turn(void *context, unsigned worker, const Turn *turn)
{
    (void)worker, (void)turn;
    ((Node *)context)->is_in_turn = true;
}

static void deliver_letter(void *context, unsigned worker, const Letterhead *head, Bytes letter)
{
    (void)context;
    (void)worker;
    (void)head;
    (void)letter;
}

static void drop_share(void *context, unsigned worker, uint64_t share)
{
    (void)context, (void)worker, (void)share;
}

static void drop_plan(void *context, uint64_t plan)
{
    (void)context, (void)plan;
}

static void make_failure(const char *message, Buffer *piece)
{
    buffer_append_string(piece, message);
}

static void ignore_reply(void *context, const StoreReply *reply)
{
    (void)context, (void)reply;
}

static void deliver(World *world, Aim aim, NodeIndex index, Bytes body)
{
    if (index >= NODE_COUNT)
        return;
    Node *node = &world->nodes[index];
    const char *peer = world->cluster->nodes[1 - index].name;
    if (aim == AIM_SCHEDULER)
        scheduler_receive_from_node(node->scheduler, peer, body, world->now_ms);
    else if (aim == AIM_STORE)
        store_receive(node->store, peer, body, world->now_ms);
    else if (aim == AIM_JOBS)
        scheduler_receive_from_client(node->scheduler, CLIENT_ID, "admin", body, world->now_ms);
    else if (aim == AIM_CLIENT)
        client_receive(world->client, index, body, world->now_ms);
    else
        store_serve(node->store, body, ignore_reply, NULL);
}

static void deliver_letters(World *world, bool are_lost)
{
    Letter *letter = world->first;
    world->first = NULL;
    world->last = &world->first;
    while (letter) {
        Letter *next = letter->next;
        if (!are_lost)
            deliver(world, letter->aim, letter->node, buffer_bytes(&letter->body));
        buffer_release(&letter->body);
        free(letter);
        letter = next;
    }
}

// Each turn finishes one task.
static void step_node(Node *node, uint64_t now_ms)
{
    if (node->is_in_turn) {
        Buffer pieces = {0};
        pieces_append(&pieces, PIECE_LAST, bytes_of_string("result"));
        node->is_in_turn = false;
        const TurnOutcome outcome = {.pieces = buffer_bytes(&pieces), .elapsed_us = 50000};
        scheduler_turn_ended(node->scheduler, 0, &outcome, now_ms);
        buffer_release(&pieces);
    }
    if (scheduler_deadline_ms(node->scheduler) <= now_ms)
        scheduler_tick(node->scheduler, now_ms);
    store_advance(node->store, now_ms);
    if (fake_disk_is_syncing(node->disk)) {
        fake_disk_finish_sync(node->disk);
        store_advance(node->store, now_ms);
    }
}

static void step(World *world)
{
    world->now_ms += STEP_MS;
    deliver_letters(world, false);
    for (NodeIndex i = 0; i < NODE_COUNT; i++)
        step_node(&world->nodes[i], world->now_ms);
    if (client_deadline_ms(world->client) <= world->now_ms)
        client_tick(world->client, world->now_ms);
    for (ClientPiece piece; client_take_piece(world->client, &piece, world->now_ms);)
        world->pieces_taken++;
}

static void start_node(World *world, NodeIndex index)
{
    static const StoreNode MEMBERS[NODE_COUNT] = {{"n1", true}, {"n2", true}};
    Node *node = &world->nodes[index];
    *node = (Node){.world = world, .index = index, .disk = fake_disk_new()};
    const char *name = MEMBERS[index].name;
    node->store = store_new(&(StoreOptions){
        .name = name, .send = send_to_store, .context = node, .seed = index + 1, .wall_ms = 1});
    store_set_nodes(node->store, MEMBERS, NODE_COUNT);
    Error error;
    if (!store_use_disk(node->store, fake_disk_disk(node->disk), &error))
        abort();
    const SchedulerOptions options = {
        .cluster = world->cluster,
        .name = name,
        .store = node->store,
        .workers = 1,
        .seed = index + 1,
        .host = {.context = node,
                 .send_to_node = send_to_scheduler,
                 .send_to_client = send_to_client,
                 .start_turn = start_turn,
                 .drop_share = drop_share,
                 .deliver_letter = deliver_letter,
                 .drop_plan = drop_plan,
                 .make_failure = make_failure},
    };
    node->scheduler = scheduler_new(&options, world->now_ms);
}

static void start_world(World *world)
{
    *world = (World){.cluster = cluster_new_numbered(TOPOLOGY_DEMOCRATIC, NODE_COUNT)};
    world->last = &world->first;
    world->cluster->nodes[1].store = true;
    for (NodeIndex i = 0; i < NODE_COUNT; i++)
        start_node(world, i);
    const ClientOptions options = {world->cluster, 0, 1, world, send_from_client, NULL};
    world->client = client_new(&options, world->now_ms);
    const Submission job = {bytes_of_string("a model"), TASK_COUNT, .title = "fuzz"};
    client_submit(world->client, &job, world->now_ms);
}

static void end_world(World *world)
{
    client_destroy(world->client);
    for (NodeIndex i = 0; i < NODE_COUNT; i++) {
        store_destroy(world->nodes[i].store);
        scheduler_destroy(world->nodes[i].scheduler);
        fake_disk_destroy(world->nodes[i].disk);
    }
    deliver_letters(world, true);
    cluster_destroy(world->cluster);
}

// The first byte picks the letter, and the second where in it to begin.
static void overlay(World *world, Bytes mask)
{
    Letter *letter = mask.length > 2 ? world->first : NULL;
    for (int skip = letter ? mask.data[0] & 7 : 0; skip > 0 && letter->next; skip--)
        letter = letter->next;
    if (!letter || letter->body.length == 0)
        return;
    uint8_t *body = (uint8_t *)letter->body.data;
    for (size_t i = 2; i < mask.length; i++)
        body[((uint8_t)mask.data[1] + i - 2) % letter->body.length] ^= (uint8_t)mask.data[i];
}

static void strike(World *world, uint8_t selector, Bytes bytes)
{
    Aim aim = (Aim)((selector >> 1) % AIM_COUNT);
    if (aim == AIM_ENVELOPE) {
        Buffer contents = {0};
        envelope_open("county", bytes, &(Message){0}, &contents);
        buffer_release(&contents);
    } else if (aim == AIM_STATUS_REPLY) {
        flex__status_reply__free_unpacked(
            flex__status_reply__unpack(NULL, bytes.length, (const uint8_t *)bytes.data), NULL);
    } else if (aim == AIM_OVERLAY) {
        overlay(world, bytes);
    } else if (aim == AIM_WAIT) {
        for (int steps = bytes.length ? bytes.data[0] & 63 : 1; steps > 0; steps--)
            step(world);
    } else {
        deliver(world, aim, selector & 1, bytes);
    }
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    enum { HEADER_BYTES = 3, CLOSING_STEPS = 100 };
    World world;
    start_world(&world);
    size_t at = 0;
    for (int blows = 0; blows < BLOW_LIMIT && size - at >= HEADER_BYTES; blows++) {
        size_t length = data[at + 1] | (size_t)data[at + 2] << 8;
        size_t left = size - at - HEADER_BYTES;
        length = length < left ? length : left;
        strike(&world, data[at], (Bytes){(const char *)data + at + HEADER_BYTES, length});
        at += HEADER_BYTES + length;
    }
    for (int i = 0; i < CLOSING_STEPS; i++)
        step(&world);
    // With no blow at all the job must finish, or the blows would be falling on nothing.
    if (size < HEADER_BYTES && world.pieces_taken != TASK_COUNT)
        abort();
    end_world(&world);
    return 0;
}
