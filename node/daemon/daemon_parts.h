// What the files of the daemon share. It decides nothing itself: one thread carries messages, turns
// and the time to the scheduler and the store, and carries out what they ask.
//
//   daemon.c    starting, the poll loop, stopping
//   dispatch.c  messages in and out
//   reload.c    taking up a cluster file
//   describe.c  the answer to `flexm status`
#pragma once

#include "node/daemon/crew.h"
#include "node/daemon/daemon.h"
#include "node/daemon/peers.h"
#include "node/daemon/visitors.h"
#include "tertiary-store/store.h"

struct Daemon {
    const char *cluster_file;
    const char *name;
    Cluster *cluster;
    unsigned worker_count;
    uint64_t memory_limit_bytes;
    uint64_t started_ms;

    int signals;
    Network *network;
    Listener *listener;
    Peers *peers;
    Visitors visitors;
    Crew *crew;
    Disk *disk; // NULL on a node with no share in the store.
    Store *store;
    Scheduler *scheduler;

    uint64_t tend_links_at_ms;
    uint64_t trim_at_ms;
    uint64_t sent_count;
    uint64_t unsent_count;
    bool is_leaving;
    Status exit_status;
};

// Starts to hand the node's work back, after which the loop ends.
void daemon_leave(Daemon *self, Status exit_status);

CallerFinder daemon_find_caller;
StoreSender daemon_send_for_store;
SchedulerHost daemon_scheduler_host(Daemon *self);
void daemon_dispatch(Daemon *self, const Arrival *arrival);

// Notices failed links, and tells of peers that refuse this node.
void daemon_tend_links(Daemon *self);

// Tells the store of the cluster's nodes, and opens this node's disk if it should have one.
bool daemon_configure_store(Daemon *self, Error *error);
void daemon_reload(Daemon *self);

// Appends a packed StatusReply.
void daemon_describe(const Daemon *self, Buffer *out);
