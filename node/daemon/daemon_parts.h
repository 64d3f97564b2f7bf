// What the files of the daemon share. It decides nothing itself: one thread carries messages, turns
// and the time to the scheduler and the store, and carries out what they ask.
//
//   daemon.c    starting, the poll loop, stopping
//   dispatch.c  messages in and out
//   reload.c    taking up a cluster file
//   describe.c  the answer to `flexm status`
//   metrics.c   the answers to Prometheus and to health checks
#pragma once

#include "node/daemon/crew.h"
#include "node/daemon/daemon.h"
#include "node/daemon/monitor.h"
#include "node/daemon/peers.h"
#include "node/daemon/visitors.h"
#include "tertiary-store/store.h"

// A monitored node reads from the store now and then, to know whether it could take a job.
typedef struct {
    uint64_t due_ms;
    bool has_succeeded;
} StoreProbe;

struct Daemon {
    const char *cluster_file;
    const char *name;
    const char *scratch_folder;
    Cluster *cluster;
    unsigned worker_count;
    uint64_t memory_limit_bytes;
    uint64_t started_ms;

    int signals;
    int lifeline; // The node stops when this can be read; -1 for none.
    Network *network;
    Listener *listener;
    Peers *peers;
    Visitors visitors;
    Crew *crew;
    Disk *disk; // NULL on a node with no share in the store.
    int disk_descriptor;
    Store *store;
    Scheduler *scheduler;
    Monitor *monitor; // NULL unless one is configured.
    StoreProbe store_probe;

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
void daemon_close_disk(Daemon *self);
void daemon_reload(Daemon *self);

typedef struct {
    const char *name;
    uint64_t value;
    const char *help;
} DaemonCount;

enum { DAEMON_COUNT_LIMIT = 32 };

typedef struct {
    DaemonCount items[DAEMON_COUNT_LIMIT];
    size_t length;
} DaemonCounts;

// How often things have happened since the node started.
DaemonCounts daemon_counts(const Daemon *self);

bool daemon_open_monitor(Daemon *self, const Address *address, Error *error);
void daemon_tend_monitor(Daemon *self, bool is_called);

// Appends a packed StatusReply.
void daemon_describe(const Daemon *self, Buffer *out);
