#include "tests/simulated/faults.h"

#include <sys/param.h>

#include "common/memory.h"
#include "tests/simulated/sim_node.h"

typedef void Fault(World *world, SimNode *node);

// Half the faults go for a node that owns a job, where they do the most harm.
static SimNode *pick_victim(World *world)
{
    uint32_t count = world->options.nodes;
    uint64_t first = world_below(world, count);
    for (uint32_t i = 0, seeks_owner = world_chance(world, 0.5); seeks_owner && i < count; i++) {
        SimNode *node = world->nodes[(first + i) % count];
        if (node->scheduler && scheduler_status(node->scheduler).owned_jobs > 0)
            return node;
    }
    return world->nodes[first];
}

static void restart(World *world, void *node, uint64_t unused)
{
    (void)world;
    (void)unused;
    sim_node_start(node);
}

static void restart_later(World *world, SimNode *node)
{
    uint64_t longest_us = world_chance(world, 0.4) ? 300 * MILLISECOND : 7 * SECOND;
    world_later(world, world_below(world, longest_us), restart, node, 0);
}

static void crash(World *world, SimNode *node)
{
    sim_node_kill(node);
    restart_later(world, node);
}

static void terminate(World *world, SimNode *node)
{
    sim_node_terminate(node);
    world_later(world, 2 * SECOND + world_below(world, 3 * SECOND), restart, node, 0);
}

static void freeze(World *world, SimNode *node)
{
    sim_node_freeze(node, world_below(world, 6 * SECOND));
}

// No store can survive the loss of a disk while another is still being refilled.
static bool can_spare_disk(const World *world, const SimNode *node)
{
    uint64_t epoch = 0;
    for (NodeIndex i = 0; i < world->options.nodes; i++) {
        const SimNode *other = world->nodes[i];
        if (other != node && other->disk && !other->store)
            return false;
        if (other->store)
            epoch = MAX(epoch, store_health(other->store).epoch);
    }
    unsigned others = 0;
    for (NodeIndex i = 0; i < world->options.nodes; i++) {
        const SimNode *other = world->nodes[i];
        if (other == node || !other->disk)
            continue;
        StoreHealth health = store_health(other->store);
        if (health.state == REPLICA_COUNTING ? health.epoch < epoch : health.state != REPLICA_SPARE)
            return false;
        others += health.state == REPLICA_COUNTING;
    }
    return others > 0;
}

static void wipe(World *world, SimNode *node)
{
    if (!node->disk || world->keeps_disks || !can_spare_disk(world, node))
        return;
    crash(world, node);
    world_trace(world, "%s's disk is wiped", node->name);
    fake_disk_wipe(node->disk);
}

// The victim may own jobs, and go on owning them while its writes fail.
static void take_majority(World *world, SimNode *survivor)
{
    for (NodeIndex i = 0; i < world->options.nodes; i++) {
        SimNode *node = world->nodes[i];
        if (node == survivor || !node->disk)
            continue;
        sim_node_kill(node);
        world_later(world, 2 * SECOND + world_below(world, 3 * SECOND), restart, node, 0);
    }
}

static void heal(World *world, SimNode *unused)
{
    (void)unused;
    world_trace(world, "the network is whole");
    for (NodeIndex i = 0; i < world->options.nodes; i++) {
        world->nodes[i]->side = 0;
        world->nodes[i]->is_muted = false;
    }
}

static void partition(World *world, SimNode *node)
{
    heal(world, node);
    double share = world_chance(world, 0.5) ? 0 : 0.4;
    for (NodeIndex i = 0; i < world->options.nodes; i++) {
        SimNode *other = world->nodes[i];
        other->side = other == node || world_chance(world, share);
        if (other->side)
            world_trace(world, "%s is on the far side of a partition", other->name);
    }
}

static void mute(World *world, SimNode *node)
{
    world_trace(world, "%s is not heard", node->name);
    node->is_muted = true;
}

static void change_weather(World *world, SimNode *unused)
{
    (void)unused;
    static const double SHARES[] = {0, 0.01, 0.05, 0.3};
    Weather *weather = &world->weather;
    weather->loss = SHARES[world_below(world, COUNT_OF(SHARES))];
    weather->duplication = SHARES[world_below(world, COUNT_OF(SHARES))];
    weather->lateness = SHARES[world_below(world, COUNT_OF(SHARES))];
    weather->late_us = world_chance(world, 0.5) ? 50 * MILLISECOND : 4 * SECOND;
    world_trace(world, "%g of messages are lost, %g repeated and %g up to %g s late", weather->loss,
                weather->duplication, weather->lateness, (double)weather->late_us / SECOND);
}

// An edit that puts the nodes in another order, and may drop one, reaches some of the hosts.
static void edit_file(World *world, SimNode *dropped)
{
    const Cluster *original = world->cluster;
    Cluster *edited = cluster_new(original->name, original->topology);
    uint64_t shift = world_below(world, original->node_count);
    for (NodeIndex i = 0; i < original->node_count; i++) {
        const SimNode *node = world->nodes[(i + shift) % original->node_count];
        if (node != dropped || node->disk)
            cluster_add_node(edited, node->name);
    }
    cluster_assign_roles(edited);
    for (NodeIndex i = 0; i < edited->node_count; i++) {
        ClusterNode *node = &edited->nodes[i];
        node->store =
            original->nodes[cluster_find_node(original, bytes_of_string(node->name))].store;
    }
    list_add(&world->edits, edited);
    for (NodeIndex i = 0; i < original->node_count; i++)
        if (world_chance(world, 0.5))
            sim_node_reload(world->nodes[i], edited);
}

void faults_cut_power(World *world)
{
    for (NodeIndex i = 0; i < world->options.nodes; i++)
        sim_node_kill(world->nodes[i]);
}

static void black_out(World *world, SimNode *unused)
{
    (void)unused;
    faults_cut_power(world);
    for (NodeIndex i = 0; i < world->options.nodes; i++)
        restart_later(world, world->nodes[i]);
}

uint64_t faults_inflict(World *world, uint64_t duration_us)
{
    static Fault *const FAULTS[] = {
        crash, crash,     crash,     crash,         terminate,      freeze,        freeze,
        wipe,  wipe,      partition, partition,     mute,           heal,          heal,
        heal,  edit_file, black_out, take_majority, change_weather, change_weather};
    uint64_t end_us = world->now_us + duration_us;
    uint64_t longest_gap_us = SECOND / 2 + world_below(world, 4 * SECOND);
    uint64_t count = 0;
    change_weather(world, NULL);
    for (; world->now_us < end_us && world->failure.length == 0; count++) {
        world_run_for(world, world_below(world, longest_gap_us));
        FAULTS[world_below(world, COUNT_OF(FAULTS))](world, pick_victim(world));
    }
    return count;
}

static bool is_well(const SimNode *node)
{
    return sim_node_is_awake(node) && node->cluster == node->world->cluster && !node->is_leaving;
}

void faults_mend(World *world)
{
    heal(world, NULL);
    world->weather = (Weather){0};
    for (NodeIndex i = 0; i < world->options.nodes; i++)
        sim_node_start(world->nodes[i]);
    for (NodeIndex i = 0; i < world->options.nodes; i++) {
        SimNode *node = world->nodes[i];
        while (!is_well(node) && world->failure.length == 0) {
            world_run_for(world, 100 * MILLISECOND);
            sim_node_reload(node, world->cluster);
            sim_node_start(node);
        }
    }
}
