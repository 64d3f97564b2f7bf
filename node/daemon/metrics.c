#include <inttypes.h>

#include "common/clock.h"
#include "common/log.h"
#include "common/memory.h"
#include "common/version.h"
#include "node/daemon/daemon_parts.h"
#include "node/daemon/status_view.h"

enum { PROBE_INTERVAL_MS = 1000 };

// Nothing is ever stored here. Learning even that takes a majority.
static const char PROBE_KEY[] = "probe";

static void write_heading(Buffer *out, const char *name, const char *type, const char *help)
{
    buffer_format(out, "# HELP flexm_%s %s\n# TYPE flexm_%s %s\n", name, help, name, type);
}

// The names of clusters and nodes need no quoting.
static void write_identity(const Daemon *self, Buffer *out)
{
    write_heading(out, "node_info", "gauge", "Which node this is, and its release.");
    buffer_format(
        out, "flexm_node_info{cluster=\"%s\",node=\"%s\",topology=\"%s\",version=\"%s\"} 1\n",
        self->cluster->name, self->name, topology_name(self->cluster->topology), FLEX_VERSION);
}

static unsigned count_bridged_over(const Daemon *self)
{
    unsigned count = 0;
    for (NodeIndex node = 0; node < self->cluster->node_count; node++)
        count += !scheduler_believes_alive(self->scheduler, node);
    return count;
}

static void write_gauges(const Daemon *self, Buffer *out)
{
    SchedulerStatus work = scheduler_status(self->scheduler);
    const DaemonCount gauges[] = {
        {"uptime_seconds", (clock_now_ms() - self->started_ms) / 1000,
         "Time since the node started."},
        {"workers", self->worker_count, "Workers that the node has."},
        {"workers_busy", work.busy_workers, "Workers that are running a task."},
        {"jobs_owned", work.owned_jobs, "Unfinished jobs that the node owns."},
        {"notices_resting", work.resting_notices, "Notices that wait here for a free worker."},
        {"model_memory_bytes", work.memory_bytes, "Memory that running models hold."},
        {"model_memory_limit_bytes", self->memory_limit_bytes, "The most that they may hold."},
        {"nodes_listed", self->cluster->node_count, "Nodes in this node's cluster file."},
        {"nodes_bridged_over", count_bridged_over(self), "Nodes that it holds to be dead."},
        {"store_members", store_health(self->store).member_count,
         "Members of the store, once the node has heard of it."},
        {"store_available", self->store_probe.has_succeeded,
         "1 if a majority of the store answered the node's last read."},
    };
    for (const DaemonCount *gauge = gauges; gauge < gauges + COUNT_OF(gauges); gauge++) {
        write_heading(out, gauge->name, "gauge", gauge->help);
        buffer_format(out, "flexm_%s %" PRIu64 "\n", gauge->name, gauge->value);
    }
}

static void write_replica_state(const Daemon *self, Buffer *out)
{
    ReplicaState state = store_health(self->store).state;
    write_heading(out, "store_replica", "gauge",
                  "1 for the state of the node's share of the store.");
    for (ReplicaState each = REPLICA_NONE; each <= REPLICA_FAILED; each++)
        buffer_format(out, "flexm_store_replica{state=\"%s\"} %d\n", status_view_replica_name(each),
                      each == state);
}

static void write_counters(const Daemon *self, Buffer *out)
{
    DaemonCounts counts = daemon_counts(self);
    Buffer name = {0};
    for (const DaemonCount *count = counts.items; count < counts.items + counts.length; count++) {
        buffer_truncate(&name, 0);
        buffer_format(&name, "%s_total", count->name);
        write_heading(out, name.data, "counter", count->help);
        buffer_format(out, "flexm_%s %" PRIu64 "\n", name.data, count->value);
    }
    buffer_release(&name);

    write_heading(out, "log_lines_total", "counter", "Lines written to the log.");
    for (LogLevel level = LOG_DEBUG; level <= LOG_ERROR; level++)
        buffer_format(out, "flexm_log_lines_total{level=\"%s\"} %" PRIu64 "\n",
                      LOG_LEVEL_NAMES[level], log_line_count(level));
}

static void write_metrics(void *context, Buffer *out)
{
    write_identity(context, out);
    write_gauges(context, out);
    write_replica_state(context, out);
    write_counters(context, out);
}

// Restarting a node cures neither a lost peer nor a lost majority, so they are not ill health.
static const char *check_health(void *context)
{
    const Daemon *self = context;
    return self->is_leaving ? "the node is stopping" : NULL;
}

static const char *check_readiness(void *context)
{
    const Daemon *self = context;
    ReplicaState state = store_health(self->store).state;
    if (self->is_leaving)
        return check_health(context);
    if (state == REPLICA_FAILED)
        return "the node's share of the store has a failing disk";
    if (!self->store_probe.has_succeeded)
        return "no majority of the store answers the node";
    if (state == REPLICA_EMPTY || state == REPLICA_COPYING)
        return "the node's share of the store does not count toward a majority yet";
    return NULL;
}

bool daemon_open_monitor(Daemon *self, const Address *address, Error *error)
{
    const MonitorSubject subject = {self, write_metrics, check_health, check_readiness};
    self->monitor = monitor_new(address, &subject, error);
    return self->monitor != NULL;
}

static void note_probe(void *context, const StoreReply *reply)
{
    StoreProbe *probe = context;
    if (reply->status != STORE_BUSY)
        probe->has_succeeded = reply->status == STORE_MISSING;
    probe->due_ms = clock_now_ms() + PROBE_INTERVAL_MS;
}

void daemon_tend_monitor(Daemon *self, bool is_called)
{
    uint64_t now_ms = clock_now_ms();
    if (is_called || now_ms >= monitor_deadline_ms(self->monitor))
        monitor_serve(self->monitor);
    if (now_ms >= self->store_probe.due_ms) {
        self->store_probe.due_ms = UINT64_MAX;
        store_get(self->store, PROBE_KEY, note_probe, &self->store_probe);
    }
}
