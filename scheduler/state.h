// What the parts of the scheduler share. A node plays five parts, each in its own files:
//
//   neighbour  vicinity.c notices.c                        keeps the loops, and passes notices on
//   worker     work.c shares.c turns.c checkpoints.c       claims shares of jobs, and runs them
//              post.c                                      and carries letters between them
//   owner      owner.c leases.c storing.c pins.c broods.c  leases out a job, and keeps its results
//   warden     warden.c                                    finds owners for orphaned jobs
//   desk       desk.c errands.c delivery.c                 serves clients
//
// They deal with each other by message, even within one node, so a local run is no special case.
// A message's handler only notes what it has learnt; each part's `advance` then does what is due.
#pragma once

#include <sys/param.h>

#include "scheduler/list.h"
#include "scheduler/steady.h"
#include "scheduler/wire.h"

enum {
    HEARTBEAT_MS = 500, // Between renewals of a lease or a custody, and repeats of a question.
    SILENCE_MS = 2000,  // After which a node counts as dead.
    SLICE_MS = 50,
};

struct Scheduler {
    SchedulerHost host;
    const Cluster *cluster;
    Name name;
    Store *store;
    SteadyClock clock;
    uint64_t calendar_offset_ms; // From the host's clock.
    uint64_t ticked_ms;          // On the host's clock.
    bool is_stirred;             // The store has answered since the parts last advanced.
    uint64_t last_id;
    uint64_t leaving_since_ms; // 0 unless the node is leaving.
    uint64_t handing_over_ms;  // When it last had a machine to store before it could go.

    struct Vicinity *vicinity;
    struct Workers *workers;
    struct Warden *warden;
    PointerList works;  // Work: the jobs of which a notice has come.
    PointerList jobs;   // Job: those that this node owns.
    PointerList visits; // Visit: what clients have asked for.
    PointerList inbox;  // Buffer: messages from this node to itself.
    Buffer outgoing;

    bool has_named_idle; // An idle name has gone from here since the last notice came.
    JobId newest_job;
    Buffer newest_path;
    SchedulerStatus counts;
};

static inline uint64_t now_ms(const Scheduler *self)
{
    return self->clock.now_ms;
}

static inline uint64_t ms_since(const Scheduler *self, uint64_t then_ms)
{
    return self->clock.now_ms - then_ms;
}

static inline uint64_t calendar_ms(const Scheduler *self)
{
    return self->clock.host_ms + self->calendar_offset_ms;
}

static inline bool is_leaving(const Scheduler *self)
{
    return self->leaving_since_ms != 0;
}

static inline bool is_own_name(const Scheduler *self, const char *node)
{
    return text_equal(node, self->name.text);
}

// Of two owners of one job the later prevails, and names break a tie.
static inline bool outranks(uint64_t term, const char *owner, uint64_t other_term,
                            const char *other_owner)
{
    return term != other_term ? term > other_term : strcmp(owner, other_owner) > 0;
}

void send_to_node(Scheduler *self, const char *node, const char *job, const ProtobufCMessage *body);
void send_to_client(Scheduler *self, ClientId client, const char *job,
                    const ProtobufCMessage *body);
