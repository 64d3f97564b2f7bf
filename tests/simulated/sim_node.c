#include "tests/simulated/sim_node.h"

#include <stdlib.h>
#include <sys/param.h>

#include "common/memory.h"
#include "tests/simulated/sim_saves.h"
#include "tests/simulated/sim_user.h"

enum { SYNC_LEAST_US = 500, SYNC_SPREAD_US = 4000, WORKER_BITS = 16 };

#define CALENDAR_START_MS UINT64_C(1800000000000)

SimNode *sim_node_new(World *world, NodeIndex index)
{
    const ClusterNode *listed = &world->cluster->nodes[index];
    SimNode *self = memory_new(1, sizeof *self);
    *self = (SimNode){
        .world = world,
        .name = listed->name,
        .cluster = world->cluster,
        .disk = listed->store ? fake_disk_new() : NULL,
        .workers = memory_new(world->options.workers, sizeof(SimWorker)),
        .slowness = 1,
    };
    for (unsigned i = 0; i < world->options.workers; i++)
        self->workers[i].world = world;
    return self;
}

void sim_node_destroy(SimNode *self)
{
    sim_node_kill(self);
    if (self->disk)
        fake_disk_destroy(self->disk);
    free(self->workers);
    free(self);
}

bool sim_node_is_awake(const SimNode *self)
{
    return self->scheduler && self->world->now_us >= self->frozen_until_us;
}

bool sim_node_counts(const SimNode *self)
{
    return self->store && store_health(self->store).state == REPLICA_COUNTING;
}

bool sim_node_postpone(SimNode *self, Action *action, void *subject, uint64_t detail)
{
    World *world = self->world;
    world_set_speaker(world, self->name);
    if (world->now_us >= self->frozen_until_us)
        return false;
    world_later(world, self->frozen_until_us - world->now_us, action, subject, detail);
    return true;
}

static void on_wake(World *world, void *subject, uint64_t wake_us)
{
    SimNode *self = subject;
    if (!self->scheduler || wake_us != self->wake_us ||
        sim_node_postpone(self, on_wake, self, wake_us))
        return;
    self->wake_us = UINT64_MAX;
    if (scheduler_deadline_ms(self->scheduler) <= world_ms(world))
        scheduler_tick(self->scheduler, world_ms(world));
    sim_node_settle(self);
}

static void on_synced(World *world, void *subject, uint64_t life)
{
    (void)world;
    SimNode *self = subject;
    if (life != self->life || sim_node_postpone(self, on_synced, self, life))
        return;
    self->awaits_sync = false;
    fake_disk_finish_sync(self->disk);
    sim_node_settle(self);
}

void sim_node_settle(SimNode *self)
{
    World *world = self->world;
    if (scheduler_has_left(self->scheduler)) {
        sim_node_kill(self);
        return;
    }
    uint64_t wake_ms = UINT64_MAX;
    if (self->store) {
        store_advance(self->store, world_ms(world));
        wake_ms = store_wake_ms(self->store);
    }
    if (self->disk && !self->awaits_sync && fake_disk_is_syncing(self->disk)) {
        self->awaits_sync = true;
        world_later(world, SYNC_LEAST_US + world_below(world, SYNC_SPREAD_US), on_synced, self,
                    self->life);
    }
    wake_ms = MIN(wake_ms, scheduler_deadline_ms(self->scheduler));
    uint64_t wake_us = MAX(wake_ms * MILLISECOND, world->now_us + 1);
    if (wake_us < self->wake_us) {
        self->wake_us = wake_us;
        world_later(world, wake_us - world->now_us, on_wake, self, wake_us);
    }
}

static void on_turn_ended(World *world, void *subject, uint64_t detail)
{
    SimNode *self = subject;
    if (detail >> WORKER_BITS != self->life || sim_node_postpone(self, on_turn_ended, self, detail))
        return;
    unsigned index = detail & ((1 << WORKER_BITS) - 1);
    SimWorker *worker = &self->workers[index];
    self->busy_us += worker->outcome.elapsed_us;
    self->bytes_made += worker->outcome.pieces.length;
    if (worker->crashes) {
        uint64_t task = worker->crashed_task;
        sim_worker_reset(worker);
        self->crashed_workers++;
        scheduler_worker_crashed(self->scheduler, index, task, world_ms(world));
    } else {
        if (worker->runner)
            sim_runner_post_letters(worker->runner, self->scheduler);
        // The worker may be given its next turn during the call.
        TurnOutcome outcome = worker->outcome;
        Buffer pieces = worker->pieces;
        worker->pieces = (Buffer){0};
        worker->is_busy = false;
        scheduler_turn_ended(self->scheduler, index, &outcome, world_ms(world));
        buffer_release(&pieces);
    }
    if (world->options.memory_bytes > 0)
        self->peak_memory_bytes =
            MAX(self->peak_memory_bytes, scheduler_status(self->scheduler).memory_bytes);
    sim_node_settle(self);
}

static void start_turn(void *context, unsigned index, const Turn *turn)
{
    SimNode *self = context;
    SimWorker *worker = &self->workers[index];
    if (self->first_turn_us == 0)
        self->first_turn_us = self->world->now_us;
    sim_worker_start(worker, turn, self->slowness);
    world_later(self->world, worker->outcome.elapsed_us, on_turn_ended, self,
                self->life << WORKER_BITS | index);
}

static void drop_share(void *context, unsigned worker, uint64_t share)
{
    sim_worker_drop_share(&((SimNode *)context)->workers[worker], share);
}

static void deliver_letter(void *context, unsigned worker, const Letterhead *head, Bytes letter)
{
    sim_worker_deliver(&((SimNode *)context)->workers[worker], head, letter);
}

static void drop_plan(void *context, uint64_t plan)
{
    SimNode *self = context;
    for (unsigned i = 0; i < self->world->options.workers; i++)
        sim_worker_drop_plan(&self->workers[i], plan);
}

static void make_failure(const char *message, Buffer *piece)
{
    buffer_append_string(piece, message);
}

// A node that one file has dropped neither hears from that file's node nor reaches it.
static bool lists(const SimNode *self, const SimNode *other)
{
    return self->cluster == self->world->cluster ||
           cluster_find_node(self->cluster, bytes_of_string(other->name)) != NO_NODE;
}

static void send_in_lane(SimNode *self, Lane lane, const char *name, Bytes message)
{
    SimNode *to = self->world->nodes[strtoul(name + 1, NULL, 10) - 1];
    if (lists(self, to) && lists(to, self))
        world_send(self->world, (Packet){.lane = lane, .from = self, .to = to}, message);
}

static void send_for_scheduler(void *context, const char *node, Bytes message)
{
    send_in_lane(context, FOR_SCHEDULER, node, message);
}

static void send_for_store(void *context, const char *node, Bytes message)
{
    send_in_lane(context, FOR_STORE, node, message);
}

static void send_to_user(void *context, ClientId client, Bytes message)
{
    SimNode *self = context;
    SimUser *user = sim_user_of_connection(self->world, client);
    world_send(self->world,
               (Packet){.lane = FOR_USER, .from = self, .user = user, .connection = client},
               message);
}

static void log_for_store(void *context, const char *line)
{
    SimNode *self = context;
    world_trace(self->world, "%s's store: %s", self->name, line);
}

static void give_store_nodes(SimNode *self)
{
    StoreNode *nodes = memory_new(self->cluster->node_count, sizeof *nodes);
    for (NodeIndex i = 0; i < self->cluster->node_count; i++)
        nodes[i] = (StoreNode){self->cluster->nodes[i].name, self->cluster->nodes[i].store};
    store_set_nodes(self->store, nodes, self->cluster->node_count);
    free(nodes);
}

static void start_store(SimNode *self, uint64_t calendar_ms)
{
    World *world = self->world;
    self->store = store_new(&(StoreOptions){.name = self->name,
                                            .send = send_for_store,
                                            .log = log_for_store,
                                            .context = self,
                                            .seed = world_below(world, UINT64_MAX),
                                            .now_ms = world_ms(world),
                                            .wall_ms = calendar_ms});
    give_store_nodes(self);
    Error error;
    if (self->disk && !store_use_disk(self->store, fake_disk_disk(self->disk), &error))
        world_fail(world, "%s cannot use its disk: %s", self->name, error.message);
}

void sim_node_start(SimNode *self)
{
    World *world = self->world;
    if (self->scheduler)
        return;
    world_trace(world, "%s starts", self->name);
    // No two hosts agree on the date.
    uint64_t calendar_ms = CALENDAR_START_MS + world_ms(world) + world_below(world, 5000);
    if (!world->options.is_local)
        start_store(self, calendar_ms);
    SchedulerOptions options = {
        .cluster = self->cluster,
        .name = self->name,
        .store = self->store,
        .workers = world->options.workers,
        .memory_bytes = world->options.memory_bytes,
        .seed = world_below(world, UINT64_MAX),
        .calendar_ms = calendar_ms,
        .host = {self, send_for_scheduler, send_to_user, start_turn, drop_share, deliver_letter,
                 drop_plan, make_failure, &sim_save_reader},
    };
    self->scheduler = scheduler_new(&options, world_ms(world));
    self->wake_us = UINT64_MAX;
    sim_node_settle(self);
}

void sim_node_kill(SimNode *self)
{
    World *world = self->world;
    if (!self->scheduler)
        return;
    world_trace(world, "%s stops", self->name);
    self->differing_results += scheduler_status(self->scheduler).differing_results;
    if (self->store)
        store_destroy(self->store);
    scheduler_destroy(self->scheduler);
    if (self->disk)
        fake_disk_crash(self->disk, world_below(world, UINT64_MAX));
    for (unsigned i = 0; i < world->options.workers; i++)
        sim_worker_reset(&self->workers[i]);
    self->store = NULL;
    self->scheduler = NULL;
    self->awaits_sync = false;
    self->is_leaving = false;
    self->frozen_until_us = 0;
    self->life++;
}

void sim_node_terminate(SimNode *self)
{
    if (!sim_node_is_awake(self))
        return;
    world_trace(self->world, "%s is told to stop", self->name);
    self->is_leaving = true;
    scheduler_leave(self->scheduler, world_ms(self->world));
    sim_node_settle(self);
}

void sim_node_freeze(SimNode *self, uint64_t duration_us)
{
    if (!sim_node_is_awake(self))
        return;
    world_trace(self->world, "%s freezes for %.3f s", self->name, (double)duration_us / SECOND);
    self->frozen_until_us = self->world->now_us + duration_us;
}

void sim_node_reload(SimNode *self, const Cluster *cluster)
{
    if (self->cluster == cluster || (self->scheduler && !sim_node_is_awake(self)) ||
        cluster_find_node(cluster, bytes_of_string(self->name)) == NO_NODE)
        return;
    world_trace(self->world, "%s reads a file of %u nodes", self->name, cluster->node_count);
    self->cluster = cluster;
    if (!self->scheduler)
        return;
    give_store_nodes(self);
    scheduler_reload(self->scheduler, cluster, world_ms(self->world));
    sim_node_settle(self);
}

void sim_node_receive(SimNode *self, const Packet *packet)
{
    if (!self->scheduler)
        return;
    Bytes bytes = {packet->bytes, packet->length};
    uint64_t now_ms = world_ms(self->world);
    bool is_sound;
    if (packet->lane == FOR_STORE)
        is_sound = store_receive(self->store, packet->from->name, bytes, now_ms);
    else if (packet->lane == FOR_SCHEDULER)
        is_sound = scheduler_receive_from_node(self->scheduler, packet->from->name, bytes, now_ms);
    else
        is_sound = scheduler_receive_from_client(self->scheduler, packet->connection,
                                                 packet->user->name, bytes, now_ms);
    if (!is_sound)
        world_fail(self->world, "%s took an honest message for malformed", self->name);
    sim_node_settle(self);
}
