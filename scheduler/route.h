// Which node a client talks to, when it tries another, and when it gives up.
#pragma once

#include "scheduler/steady.h"
#include "topology/cluster.h"

typedef struct {
    const Cluster *cluster;
    NodeIndex *order; // Store nodes first, since they know who owns each job.
    uint64_t *shunned_until_ms;
    uint32_t next;
    NodeIndex node;
    uint64_t wait_ms;     // How long the node may be silent.
    uint64_t asked_ms;    // Since when it has been; 0 while no answer is awaited.
    uint64_t troubled_ms; // Since when no node has been of use; 0 if one has.
    uint32_t tries;       // Nodes tried since then.
} Route;

Route route_start(const Cluster *cluster, NodeIndex via);
void route_release(Route *self);

void route_ask(Route *self, uint64_t now_ms);

// Something has come from the present node, or it has done what was asked.
void route_hear(Route *self, uint64_t now_ms);
void route_succeed(Route *self);

bool route_is_silent(const Route *self, uint64_t now_ms);

// The present node has answered, but been of no use since then.
void route_blame_since(Route *self, uint64_t then_ms);

// Leaves the present node for the next.
void route_move(Route *self, uint64_t now_ms);

// Goes to a node unless it has failed lately. True if that is a change.
bool route_prefer(Route *self, NodeIndex node, uint64_t now_ms);

uint64_t route_trouble_ms(const Route *self, uint64_t now_ms);
bool route_has_tried_all(const Route *self);
