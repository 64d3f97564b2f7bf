#include <stdlib.h>

#include "common/clock.h"
#include "common/memory.h"
#include "common/version.h"
#include "node/daemon/daemon_parts.h"
#include "proto/client.pb-c.h"
#include "proto/packing.h"

static void describe_nodes(const Daemon *self, Flex__StatusReply *reply, Arena *arena)
{
    const Cluster *cluster = self->cluster;
    reply->listed_nodes = arena_allocate(arena, cluster->node_count * sizeof *reply->listed_nodes);
    reply->bridged_over = arena_allocate(arena, cluster->node_count * sizeof *reply->bridged_over);
    for (NodeIndex node = 0; node < cluster->node_count; node++) {
        ProtobufCBinaryData name = binary_of_string(cluster->nodes[node].name);
        reply->listed_nodes[reply->n_listed_nodes++] = name;
        if (!scheduler_believes_alive(self->scheduler, node))
            reply->bridged_over[reply->n_bridged_over++] = name;
    }
}

static void describe_store(const StoreHealth *health, Flex__StatusReply *reply, Arena *arena)
{
    reply->store_state = health->state;
    reply->store_summary = binary_of_string(health->summary);
    reply->store_id = binary_of_string(health->id);
    reply->store_members = arena_allocate(arena, STORE_MEMBER_LIMIT * sizeof *reply->store_members);
    for (size_t i = 0; i < health->member_count; i++)
        reply->store_members[reply->n_store_members++] = binary_of_string(health->members[i]);
}

DaemonCounts daemon_counts(const Daemon *self)
{
    SchedulerStatus work = scheduler_status(self->scheduler);
    ListenerCounts arrivals = listener_counts(self->listener);
    const DaemonCount items[] = {
        {"tasks_run", work.tasks_run, "Tasks that the node's workers have finished."},
        {"tasks_lent", work.tasks_lent, "Forks that its tasks have offered to other workers."},
        {"lent_tasks_run", work.lent_tasks_run, "Lent forks that its workers have finished."},
        {"checkpoints_written", work.checkpoints_written, "Checkpoints that it has stored."},
        {"checkpoints_resumed", work.checkpoints_resumed, "Tasks resumed here from a checkpoint."},
        {"notices_passed", work.notices_passed, "Event notices sent on along the loops."},
        {"idle_names_passed", work.idle_names_passed, "Idle names sent on along the loops."},
        {"leases_lapsed", work.leases_lapsed, "Leases taken back from silent nodes."},
        {"takeovers", work.takeovers, "Jobs taken over from another owner."},
        {"differing_results", work.differing_results, "Tasks that gave two different results."},
        {"worker_crashes", crew_crash_count(self->crew), "Worker processes that crashed."},
        {"messages_received", arrivals.received, "Messages from nodes and users."},
        {"messages_sent", self->sent_count, "Messages to nodes and users."},
        {"messages_unsent", self->unsent_count, "Messages dropped for want of a link."},
        {"messages_malformed", arrivals.malformed, "Messages that could not be read."},
        {"messages_oversized", arrivals.oversized, "Messages past the size limit."},
        {"refusals", arrivals.refused, "Callers with a wrong key, role, cluster or version."},
    };
    _Static_assert(COUNT_OF(items) <= DAEMON_COUNT_LIMIT, "DaemonCounts needs more room");
    DaemonCounts counts = {.length = COUNT_OF(items)};
    memcpy(counts.items, items, sizeof items);
    return counts;
}

static void describe_counts(const Daemon *self, Flex__StatusReply *reply, Arena *arena)
{
    DaemonCounts counts = daemon_counts(self);
    reply->counts = arena_allocate(arena, counts.length * sizeof(Flex__StatusCount *));
    for (size_t i = 0; i < counts.length; i++) {
        Flex__StatusCount *count = arena_allocate(arena, sizeof *count);
        flex__status_count__init(count);
        count->name = binary_of_string(counts.items[i].name);
        count->value = counts.items[i].value;
        reply->counts[reply->n_counts++] = count;
    }
}

void daemon_describe(const Daemon *self, Buffer *out)
{
    SchedulerStatus work = scheduler_status(self->scheduler);
    StoreHealth health = store_health(self->store);
    Flex__StatusReply reply = FLEX__STATUS_REPLY__INIT;
    reply.version = binary_of_string(FLEX_VERSION);
    reply.uptime_ms = clock_now_ms() - self->started_ms;
    reply.is_leaving = self->is_leaving;
    reply.workers = self->worker_count;
    reply.busy_workers = work.busy_workers;
    reply.owned_jobs = work.owned_jobs;
    reply.memory_bytes = work.memory_bytes;
    reply.memory_limit_bytes = self->memory_limit_bytes;
    reply.notice_job = binary_of_string(work.notice_job ? work.notice_job : "");
    reply.notice_path = binary_of_string(work.notice_path ? work.notice_path : "");

    Arena arena = {0};
    describe_nodes(self, &reply, &arena);
    describe_store(&health, &reply, &arena);
    describe_counts(self, &reply, &arena);
    packing_append(out, &reply.base);
    arena_release(&arena);
}
