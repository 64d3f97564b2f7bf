// A cluster in one process: the real scheduler, client and store, on a fake clock, network and
// disks. All chance comes from one seed, so a run can be repeated exactly.
#pragma once

#include "scheduler/client.h"
#include "scheduler/list.h"
#include "tertiary-store/store.h"
#include "tests/simulated/fake_disk.h"

#define MILLISECOND UINT64_C(1000)
#define SECOND (1000 * MILLISECOND)

typedef struct World World;
typedef struct SimNode SimNode;
typedef struct SimUser SimUser;

typedef struct {
    double loss;
    double duplication;
    double lateness; // The share of messages that take up to `late_us` longer.
    uint64_t late_us;
} Weather;

typedef struct {
    uint64_t seed;
    Topology topology;
    uint32_t nodes;
    uint32_t store_nodes; // 0 for the usual number.
    unsigned workers;     // On each node.
    uint64_t memory_bytes;
    double keep_jobs_days; // 0 for the usual.
    bool is_local;         // One node with no store.
    bool runs_models;      // Its jobs are real ones, and not recipes.
    bool is_traced;        // Tells what happens on standard error.
} WorldOptions;

// A link that carries one message at a time. A zeroed one takes no time.
typedef struct {
    uint64_t bytes_per_second;
    uint64_t free_us;
} Bottleneck;

typedef void Action(World *world, void *subject, uint64_t detail);

struct World {
    WorldOptions options;
    Cluster *cluster;
    SimNode **nodes; // n1 is at 0, whatever any edited cluster file says.
    PointerList users;
    PointerList edits; // Clusters that some node has been given.
    Weather weather;
    bool keeps_disks; // No disk is wiped.
    uint64_t now_us;
    uint64_t random;

    struct Event *events; // A heap.
    size_t event_count;
    size_t event_capacity;
    uint64_t event_serial;

    uint64_t message_count;
    uint64_t digest; // Of every message's length and time.
    Buffer failure;  // The first thing that went wrong.
};

// Starts every node, and waits until the store is founded.
World *world_new(WorldOptions options);
void world_destroy(World *self);

uint64_t world_below(World *self, uint64_t bound);
bool world_chance(World *self, double probability);

static inline uint64_t world_ms(const World *self)
{
    return self->now_us / MILLISECOND;
}

void world_later(World *self, uint64_t delay_us, Action *action, void *subject, uint64_t detail);

// Both stop at a failure. Gives whether the condition came to hold in time.
typedef bool Condition(World *world, void *subject);
bool world_run_until(World *self, Condition *condition, void *subject, uint64_t limit_us);
void world_run_for(World *self, uint64_t duration_us);

__attribute__((format(printf, 2, 3))) void world_fail(World *self, const char *format, ...);
__attribute__((format(printf, 2, 3))) void world_trace(World *self, const char *format, ...);

// Names who is acting, for the lines that the product logs.
void world_set_speaker(const World *self, const char *name);

typedef enum { FOR_SCHEDULER, FOR_STORE, FROM_USER, FOR_USER } Lane;

// A user's messages go between its `user` and one node.
typedef struct {
    Lane lane;
    SimNode *from;
    SimNode *to;
    SimUser *user;
    uint64_t connection;
    size_t length;
    const char *bytes;
} Packet;

void world_send(World *self, Packet header, Bytes bytes);

// The scrambler behind all of the simulator's chance.
static inline uint64_t scramble(uint64_t bits)
{
    bits = (bits ^ bits >> 30) * UINT64_C(0xbf58476d1ce4e5b9);
    bits = (bits ^ bits >> 27) * UINT64_C(0x94d049bb133111eb);
    return bits ^ bits >> 31;
}
