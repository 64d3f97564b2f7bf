#include <inttypes.h>
#include <malloc.h>
#include <signal.h>
#include <sodium.h>
#include <stdlib.h>
#include <sys/resource.h>
#include <unistd.h>

#include "common/log.h"
#include "common/memory.h"
#include "common/version.h"
#include "node/daemon/capacity.h"
#include "node/daemon/daemon_parts.h"
#include "node/daemon/seed.h"
#include "node/daemon/signals.h"
#include "node/daemon/waiting.h"
#include "topology/cluster_file.h"
#include "topology/keyring.h"

enum {
    TEND_INTERVAL_MS = 500,  // For peers' refusals, which raise no alarm.
    ARRIVALS_PER_TURN = 256, // So that a flood cannot keep the loop from its workers and timers.
    TRIM_INTERVAL_MS = 2000,
};

// The places of the poll items. The links' alarms follow the crew's.
enum { POLL_SIGNALS = LISTENER_POLL_ITEMS, POLL_LIFELINE, POLL_DISK, POLL_MONITOR, POLL_CREW };

// Each link and each worker takes a few descriptors, and the usual soft limit is only 1024.
static void raise_descriptor_limit(void)
{
    struct rlimit limit;
    if (getrlimit(RLIMIT_NOFILE, &limit) == 0) {
        limit.rlim_cur = limit.rlim_max;
        setrlimit(RLIMIT_NOFILE, &limit);
    }
}

static bool open_network(Daemon *self, NodeIndex node, const char *key_file, Error *error)
{
    KeyPair keys;
    if (!keyring_read_node(self->cluster, node, key_file, &keys, error))
        return false;
    self->network = network_new(self->cluster->name, &keys);
    sodium_memzero(&keys, sizeof keys);
    self->peers = peers_new(self->network, self->cluster);
    self->listener = listener_new(self->network, &self->cluster->nodes[node].listen,
                                  daemon_find_caller, self, error);
    return self->listener != NULL;
}

static void log_for_store(void *context, const char *line)
{
    const Daemon *self = context;
    bool has_failed = self->store && store_health(self->store).state == REPLICA_FAILED;
    log_event(has_failed ? LOG_ERROR : LOG_INFO, "%s", line);
}

static bool open_store(Daemon *self, Error *error)
{
    const StoreOptions options = {.name = self->name,
                                  .send = daemon_send_for_store,
                                  .log = log_for_store,
                                  .context = self,
                                  .seed = fresh_seed(),
                                  .now_ms = clock_now_ms(),
                                  .wall_ms = clock_calendar_ms()};
    self->store = store_new(&options);
    return daemon_configure_store(self, error);
}

static void start_scheduling(Daemon *self, const ClusterNode *node)
{
    self->worker_count =
        node->workers == WORKERS_AUTOMATIC ? capacity_processors() : (unsigned)node->workers;
    self->memory_limit_bytes = node->memory_bytes
                                   ? node->memory_bytes
                                   : capacity_share_for_models(capacity_memory_bytes());
    self->crew = crew_new(self->worker_count);
    const SchedulerOptions options = {.cluster = self->cluster,
                                      .name = self->name,
                                      .store = self->store,
                                      .workers = self->worker_count,
                                      .memory_bytes = self->memory_limit_bytes,
                                      .seed = fresh_seed(),
                                      .calendar_ms = clock_calendar_ms(),
                                      .host = daemon_scheduler_host(self)};
    self->scheduler = scheduler_new(&options, clock_now_ms());
}

static bool start(Daemon *self, const DaemonOptions *options, Error *error)
{
    self->signals = signals_open(error);
    if (self->signals < 0)
        return false;
    raise_descriptor_limit();
    self->cluster = cluster_file_read(self->cluster_file, error);
    NodeIndex index;
    // The port comes before the disk: its error is the clearer one when the node already runs.
    if (!self->cluster || !cluster_require_node(self->cluster, self->name, &index, error) ||
        !open_network(self, index, options->key_file, error) || !open_store(self, error))
        return false;

    const ClusterNode *node = &self->cluster->nodes[index];
    const Address *metrics = options->metrics.port ? &options->metrics : &node->metrics;
    if (metrics->port && !daemon_open_monitor(self, metrics, error))
        return false;
    start_scheduling(self, node);
    log_event(LOG_INFO,
              "listening on %s in the %s cluster '%s', with %u worker%s and %" PRIu64
              " MiB for models (flexm %s)",
              address_text(&node->listen).text, topology_name(self->cluster->topology),
              self->cluster->name, self->worker_count, self->worker_count == 1 ? "" : "s",
              self->memory_limit_bytes >> 20, FLEX_VERSION);
    if (self->monitor)
        log_event(LOG_INFO, "serving metrics on http://%s" MONITOR_METRICS_PATH,
                  address_text(metrics).text);
    return true;
}

Daemon *daemon_new(const DaemonOptions *options, Error *error)
{
    Daemon *self = memory_new(1, sizeof *self);
    self->cluster_file = options->cluster_file;
    self->name = options->name;
    self->scratch_folder = options->scratch_folder;
    self->lifeline = options->ends_with_input ? STDIN_FILENO : -1;
    self->started_ms = clock_now_ms();
    if (start(self, options, error))
        return self;
    daemon_destroy(self);
    return NULL;
}

void daemon_destroy(Daemon *self)
{
    monitor_destroy(self->monitor);
    crew_destroy(self->crew);
    if (self->store)
        store_destroy(self->store);
    if (self->scheduler)
        scheduler_destroy(self->scheduler);
    daemon_close_disk(self);
    visitors_release(&self->visitors);
    peers_destroy(self->peers);
    listener_destroy(self->listener);
    network_destroy(self->network);
    cluster_destroy(self->cluster);
    if (self->signals >= 0)
        close(self->signals);
    free(self);
}

void daemon_leave(Daemon *self, Status exit_status)
{
    if (self->is_leaving)
        return;
    log_event(LOG_INFO, "handing back its work");
    self->is_leaving = true;
    self->exit_status = exit_status;
    scheduler_leave(self->scheduler, clock_now_ms());
}

static void obey_signals(Daemon *self)
{
    for (int number; (number = signals_next(self->signals));) {
        if (number == SIGHUP && !self->is_leaving)
            daemon_reload(self);
        else if (number == SIGINT || number == SIGTERM)
            daemon_leave(self, signals_status(number));
    }
}

static void wait_for_events(Daemon *self, zmq_pollitem_t *items)
{
    listener_poll_items(self->listener, items);
    items[POLL_SIGNALS] = (zmq_pollitem_t){.fd = self->signals, .events = ZMQ_POLLIN};
    items[POLL_LIFELINE] = (zmq_pollitem_t){.fd = self->lifeline, .events = ZMQ_POLLIN};
    items[POLL_DISK] =
        (zmq_pollitem_t){.fd = self->disk ? self->disk_descriptor : -1, .events = ZMQ_POLLIN};
    items[POLL_MONITOR] = (zmq_pollitem_t){
        .fd = self->monitor ? monitor_descriptor(self->monitor) : -1, .events = ZMQ_POLLIN};
    crew_poll_items(self->crew, items + POLL_CREW);
    size_t first_alarm = POLL_CREW + self->worker_count;
    size_t count =
        first_alarm + peers_alarm_items(self->peers, items + first_alarm, &self->tend_links_at_ms);

    uint64_t deadline_ms =
        earlier(scheduler_deadline_ms(self->scheduler), store_wake_ms(self->store));
    if (self->monitor)
        deadline_ms = earlier(deadline_ms, monitor_deadline_ms(self->monitor));
    zmq_poll(items, (int)count, timeout_until(earlier(deadline_ms, self->tend_links_at_ms)));
    for (size_t i = first_alarm; i < count; i++) {
        if (items[i].revents)
            self->tend_links_at_ms = 0;
    }
}

// Messages come before timers, so that a node that was held up hears from its peers before it
// judges them by their silence.
static void handle_events(Daemon *self, const zmq_pollitem_t *items)
{
    if (clock_now_ms() >= self->tend_links_at_ms) {
        daemon_tend_links(self);
        self->tend_links_at_ms = clock_now_ms() + TEND_INTERVAL_MS;
    }
    crew_attend(self->crew, items + POLL_CREW, self->scheduler);
    listener_answer_door(self->listener, items);
    Arrival arrival;
    for (int i = 0; i < ARRIVALS_PER_TURN && listener_receive(self->listener, &arrival); i++)
        daemon_dispatch(self, &arrival);
    if (items[POLL_SIGNALS].revents)
        obey_signals(self);
    if (self->monitor)
        daemon_tend_monitor(self, items[POLL_MONITOR].revents);

    uint64_t now_ms = clock_now_ms();
    if (now_ms >= scheduler_deadline_ms(self->scheduler))
        scheduler_tick(self->scheduler, now_ms);
    store_advance(self->store, now_ms);
}

// The allocator would otherwise keep, for as long as the node runs, what its largest job needed.
static void return_free_memory(Daemon *self)
{
    if (clock_now_ms() < self->trim_at_ms)
        return;
    malloc_trim(0);
    self->trim_at_ms = clock_now_ms() + TRIM_INTERVAL_MS;
}

// A node that lasts one run has nobody to hand its work to: its peers are stopping too.
static bool has_left(const Daemon *self)
{
    return self->is_leaving && (self->lifeline >= 0 || scheduler_has_left(self->scheduler));
}

Status daemon_run(Daemon *self)
{
    zmq_pollitem_t *items = NULL;
    size_t capacity = 0;
    while (!has_left(self)) {
        size_t needed = POLL_CREW + self->worker_count + self->cluster->node_count;
        items = memory_reserve(items, &capacity, needed, sizeof *items);
        wait_for_events(self, items);
        if (items[POLL_LIFELINE].revents)
            break;
        handle_events(self, items);
        return_free_memory(self);
    }
    free(items);
    // Its farewells may still be on their way out.
    for (NodeIndex node = 0; self->is_leaving && node < self->cluster->node_count; node++) {
        if (peers_link(self->peers, node))
            link_linger(peers_link(self->peers, node));
    }
    log_event(LOG_INFO, "stopped");
    return self->exit_status;
}
