#include "tests/simulated/store_storm.h"

#include "common/memory.h"
#include "proto/packing.h"
#include "proto/store.pb-c.h"
#include "tests/simulated/clerk.h"
#include "tests/simulated/faults.h"
#include "tests/simulated/sim_node.h"

#define STORM_US (16 * SECOND)
#define PATIENCE_US (90 * SECOND)

enum { NODE_COUNT = 7, DISK_COUNT = NODE_COUNT - 1, GAP_US = 1500 * MILLISECOND };

// Plays the administrator.
typedef struct {
    World *world;
    uint64_t end_us;
    size_t fewest_members;
    // Founders that it has never asked to remove. A removal may take effect long after it is asked
    // for, so only these can be relied on to keep the store from shrinking too far.
    bool is_kept[NODE_COUNT];
    size_t kept_count;
    uint64_t task;

    bool is_finished; // Of the latest task.
    Buffer problem;
} Steward;

static void on_progress(void *context, const StoreReply *reply)
{
    Steward *self = context;
    if (reply->status != STORE_OK)
        return;
    Flex__Store__Progress *progress =
        flex__store__progress__unpack(NULL, reply->blob.length, (const uint8_t *)reply->blob.data);
    self->is_finished = progress->is_finished;
    buffer_truncate(&self->problem, 0);
    buffer_append(&self->problem, progress->problem.data, progress->problem.len);
    flex__store__progress__free_unpacked(progress, NULL);
}

static void order(Steward *self, SimNode *via, Flex__Store__Upkeep__Kind kind, const char *node)
{
    Flex__Store__Upkeep request = FLEX__STORE__UPKEEP__INIT;
    request.kind = kind;
    request.task = self->task;
    request.node = binary_of_string(node);
    request.grace_ms = CLERK_GRACE_MS;
    Buffer packed = {0};
    packing_append(&packed, &request.base);
    store_serve(via->store, buffer_bytes(&packed), on_progress, self);
    buffer_release(&packed);
    sim_node_settle(via);
}

static void remove_member(Steward *self, SimNode *via, NodeIndex index)
{
    if (self->is_kept[index] && self->kept_count <= self->fewest_members)
        return;
    self->kept_count -= self->is_kept[index];
    self->is_kept[index] = false;
    world_trace(self->world, "%s is asked to remove n%u", via->name, index + 1);
    order(self, via, FLEX__STORE__UPKEEP__KIND__REMOVE, self->world->nodes[index]->name);
}

static void mend_disk(World *world, void *node, uint64_t unused)
{
    (void)world;
    (void)unused;
    fake_disk_set_condition(((SimNode *)node)->disk, FAKE_DISK_SOUND);
}

static void trouble_disk(World *world, SimNode *node)
{
    static const char *const NAMES[] = {"stalls", "is full", "is broken"};
    uint64_t kind = world_below(world, COUNT_OF(NAMES));
    world_trace(world, "%s's disk %s", node->name, NAMES[kind]);
    fake_disk_set_condition(node->disk, (FakeDiskCondition)(FAKE_DISK_STALLED + kind));
    world_later(world, world_below(world, 3 * SECOND), mend_disk, node, 0);
}

static void act(World *world, void *subject, uint64_t unused)
{
    Steward *self = subject;
    if (world->now_us >= self->end_us)
        return;
    // Some orders come on each other's heels, to race.
    world_later(world, world_chance(world, 0.3) ? 0 : world_below(world, GAP_US), act, self,
                unused);
    SimNode *via = world->nodes[world_below(world, NODE_COUNT)];
    NodeIndex index = (NodeIndex)world_below(world, DISK_COUNT);
    SimNode *node = world->nodes[index];
    uint64_t kind = world_below(world, 10);
    if (!sim_node_is_awake(via))
        return;
    self->task++;
    if (kind == 0) {
        trouble_disk(world, node);
    } else if (kind == 1) {
        order(self, via, FLEX__STORE__UPKEEP__KIND__COLLECT, "");
    } else if (sim_node_counts(node)) {
        remove_member(self, via, index);
    } else {
        world_trace(world, "%s is asked to add %s", via->name, node->name);
        order(self, via, FLEX__STORE__UPKEEP__KIND__ADD, node->name);
    }
}

// As an administrator would before adding them: an edit of the file, and a restart.
static void give_spares_disks(Steward *self)
{
    World *world = self->world;
    for (NodeIndex i = 0; i < DISK_COUNT; i++) {
        self->is_kept[i] = world->nodes[i]->disk != NULL;
        self->kept_count += self->is_kept[i];
        world->cluster->nodes[i].store = true;
    }
    world_run_for(world, SECOND / 10);
    faults_cut_power(world);
    for (NodeIndex i = 0; i < DISK_COUNT; i++)
        if (!world->nodes[i]->disk)
            world->nodes[i]->disk = fake_disk_new();
    faults_mend(world);
}

// Verifying passes only once every member counts, and no other task is in the way.
static void await_soundness(Steward *self, bool may_miss_blobs)
{
    World *world = self->world;
    SimNode *via = world->nodes[world_below(world, NODE_COUNT)];
    uint64_t end_us = world->now_us + PATIENCE_US;
    for (bool is_sound = false; !is_sound && world->failure.length == 0;) {
        if (world->now_us > end_us)
            world_fail(world, "the store stays unwell: %s", buffer_string(&self->problem));
        self->task += self->is_finished;
        self->is_finished = false;
        order(self, via, FLEX__STORE__UPKEEP__KIND__VERIFY, "");
        world_run_for(world, SECOND / 4);
        const char *problem = buffer_string(&self->problem);
        is_sound =
            self->is_finished &&
            (!*problem || (may_miss_blobs && strncmp(problem, "blob ", strlen("blob ")) == 0));
    }
}

StormOutcome store_storm_run(uint64_t seed, bool is_traced)
{
    uint32_t founders = 1 + seed % 5;
    World *world = world_new((WorldOptions){.seed = seed,
                                            .topology = TOPOLOGY_DEMOCRATIC,
                                            .nodes = NODE_COUNT,
                                            .store_nodes = founders,
                                            .workers = 1,
                                            .is_traced = is_traced});
    // A store that may shrink to one member cannot be asked to survive the loss of a disk too.
    world->keeps_disks = founders < 3 || world_chance(world, 0.25);
    Steward steward = {.world = world, .fewest_members = world->keeps_disks ? 0 : 3};
    give_spares_disks(&steward);
    steward.end_us = world->now_us + STORM_US;
    world_later(world, world_below(world, GAP_US), act, &steward, 0);
    Clerk *clerk = clerk_start(world, STORM_US);

    StormOutcome outcome = {.faults = faults_inflict(world, STORM_US)};
    faults_mend(world);
    steward.task++;
    await_soundness(&steward, clerk_was_ever_late(clerk));
    faults_cut_power(world);
    faults_mend(world);
    steward.task++;
    await_soundness(&steward, clerk_was_ever_late(clerk));
    clerk_audit(clerk);

    buffer_append(&outcome.failure, world->failure.data, world->failure.length);
    outcome.digest = world->digest;
    outcome.messages = world->message_count;
    world_destroy(world);
    clerk_destroy(clerk);
    buffer_release(&steward.problem);
    return outcome;
}
