// A simulated daemon, and the things that can befall it.
#pragma once

#include "tests/simulated/sim_worker.h"

struct SimNode {
    World *world;
    const char *name;
    const Cluster *cluster; // Its copy of the file.
    FakeDisk *disk;         // NULL unless it holds the store.
    Store *store;
    Scheduler *scheduler; // NULL while it is down.
    SimWorker *workers;
    uint64_t life; // Counts its deaths, so that a former life's events are ignored.

    uint64_t wake_us;
    bool awaits_sync;
    bool is_leaving;
    uint64_t frozen_until_us;
    int side;          // Messages pass only between nodes on the same side.
    bool is_muted;     // It hears, but is not heard.
    uint64_t slowness; // How many times longer its tasks take.

    Bottleneck uplink;

    uint64_t first_turn_us;
    uint64_t busy_us;
    uint64_t bytes_made;
    uint64_t differing_results; // In its former lives.
    uint64_t crashed_workers;
    uint64_t peak_memory_bytes;
};

SimNode *sim_node_new(World *world, NodeIndex index);
void sim_node_destroy(SimNode *self);

// Each of these does nothing to a node that is in no state for it.
void sim_node_start(SimNode *self);
void sim_node_kill(SimNode *self);
void sim_node_terminate(SimNode *self);
void sim_node_freeze(SimNode *self, uint64_t duration_us);
void sim_node_reload(SimNode *self, const Cluster *cluster);

bool sim_node_is_awake(const SimNode *self);
bool sim_node_counts(const SimNode *self); // Toward the store's majority.

// If the node is frozen, puts the action off until it wakes.
bool sim_node_postpone(SimNode *self, Action *action, void *subject, uint64_t detail);

void sim_node_receive(SimNode *self, const Packet *packet);

// Call this after asking anything of its store.
void sim_node_settle(SimNode *self);
