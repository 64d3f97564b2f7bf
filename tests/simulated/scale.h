// How well a cluster of some size keeps its workers busy with tasks of about a second.
#pragma once

#include "topology/cluster.h"

typedef struct {
    bool has_finished;
    double busy_share;        // Of all workers' time, from submitting to the client's last piece.
    double messages_per_task; // Of every kind, pings and the store's included.
    double fill_seconds;      // From submitting until every node is at work.
} ScaleFigures;

// Each node has one worker.
ScaleFigures scale_measure(Topology topology, uint32_t nodes, uint64_t tasks_per_node);
