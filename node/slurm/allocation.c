#include "node/slurm/allocation.h"

#include <stdio.h>
#include <stdlib.h>

#include "common/clock.h"
#include "common/memory.h"
#include "node/daemon/survey.h"
#include "node/slurm/greeting.h"
#include "node/slurm/memory_file.h"
#include "node/slurm/srun.h"
#include "proto/endpoint.h"
#include "topology/cluster_file.h"

enum {
    WAKE_MS = 50,
    GREETING_PATIENCE_MS = 300000, // A site's prolog may be slow.
    JOINING_PATIENCE_MS = 60000,
};

static const char USER_NAME[] = "slurm-user";

typedef struct {
    Greeting greeting;
    bool has_greeted;
    bool has_ended;
} Host;

struct Allocation {
    AllocationOptions options;
    Host *hosts;
    unsigned host_count;
    unsigned greeted_count;
    Srun *srun;
    Cluster *cluster; // NULL until every host has greeted. Its nodes are in the order of `hosts`.
    bool is_ready;
    MemoryFile cluster_file;
    MemoryFile key_file;
};

static bool count_hosts(unsigned *count, Error *error)
{
    if (!slurm_number("SLURM_JOB_ID"))
        return error_set(
            error, STATUS_USAGE,
            "--slurm runs inside a Slurm allocation, and this is not one (SLURM_JOB_ID "
            "is not set).\nPut the command in a script for sbatch, or after salloc:\n"
            "  salloc --nodes 2 --cpus-per-task 8 flexm run MODEL --slurm");
    if (slurm_number("SLURM_PROCID") > 0)
        return error_set(error, STATUS_USAGE,
                         "--slurm calls srun itself, so run the command once, without srun");
    uint64_t hosts = slurm_number("SLURM_JOB_NUM_NODES");
    *count = (unsigned)hosts;
    return (hosts >= 1 && hosts <= CLUSTER_NODE_LIMIT) ||
           error_set(error, STATUS_USAGE, "--slurm needs from 1 to %d hosts in SLURM_JOB_NUM_NODES",
                     CLUSTER_NODE_LIMIT);
}

static bool keeps_store(const Allocation *self)
{
    unsigned members = 0, living = 0;
    for (NodeIndex node = 0; node < self->host_count; node++) {
        members += self->cluster->nodes[node].store;
        living += self->cluster->nodes[node].store && !self->hosts[node].has_ended;
    }
    return 2 * living > members;
}

static bool note_ending(Allocation *self, unsigned index, int exit_status, Error *error)
{
    enum { SHELL_CANNOT_RUN = 126, SHELL_CANNOT_FIND = 127 };
    Host *host = &self->hosts[index];
    host->has_ended = true;
    if (exit_status == SHELL_CANNOT_RUN || exit_status == SHELL_CANNOT_FIND)
        return error_set(error, STATUS_CLUSTER,
                         "host %u of the allocation cannot run flexm; every host needs it at the "
                         "same path, with its libraries",
                         index + 1);
    if (!self->is_ready)
        return error_set(
            error, STATUS_CLUSTER,
            "the node on host %u of the allocation ended as it started, with status %d", index + 1,
            exit_status);
    return keeps_store(self) || error_set(error, STATUS_CLUSTER,
                                          "the node on %s ended with status %d, and too few that "
                                          "hold the job's results are left",
                                          host->greeting.slurm_name, exit_status);
}

static bool hear(Allocation *self, Bytes line, Error *error)
{
    Greeting greeting;
    unsigned index;
    int exit_status;
    if (greeting_parse(line, &greeting) && greeting.index < self->host_count) {
        self->greeted_count += !self->hosts[greeting.index].has_greeted;
        self->hosts[greeting.index] = (Host){greeting, .has_greeted = true};
    } else if (farewell_parse(line, &index, &exit_status) && index < self->host_count) {
        return note_ending(self, index, exit_status, error);
    }
    return true;
}

static bool listen_to_hosts(Allocation *self, int timeout_ms, Error *error)
{
    Bytes line;
    SrunEvent event;
    for (; (event = srun_next(self->srun, timeout_ms, &line)) == SRUN_LINE; timeout_ms = 0) {
        if (!hear(self, line, error))
            return false;
    }
    return event == SRUN_QUIET ||
           error_set(error, STATUS_CLUSTER, "%s",
                     self->is_ready ? "Slurm ended the nodes before the job was done"
                                    : "srun could not start a node on every host");
}

bool allocation_check(Allocation *self, Error *error)
{
    return listen_to_hosts(self, 0, error);
}

static bool wait_a_little(Allocation *self, Error *error)
{
    bool is_well = listen_to_hosts(self, WAKE_MS, error);
    return self->options.is_interrupted() ? error_set(error, STATUS_INTERRUPTED, "interrupted")
                                          : is_well;
}

static bool await_greetings(Allocation *self, Error *error)
{
    uint64_t deadline_ms = clock_now_ms() + GREETING_PATIENCE_MS;
    while (self->greeted_count < self->host_count) {
        if (!wait_a_little(self, error))
            return false;
        if (clock_now_ms() >= deadline_ms)
            return error_set(error, STATUS_CLUSTER, "srun started only %u of %u nodes in %d s",
                             self->greeted_count, self->host_count, GREETING_PATIENCE_MS / 1000);
    }
    return true;
}

static void add_node(Allocation *self, const Greeting *greeting, const Buffer *listing)
{
    char name[CLUSTER_NAME_LIMIT + 1];
    greeting_node_name(greeting, name);
    ClusterNode *node = cluster_add_node(self->cluster, name);
    node->key = greeting->key;
    node->address = greeting->address;
    slurm_find_address(listing, greeting->slurm_name, &node->address);
    unsigned limit = self->options.worker_limit;
    node->workers = (int)(limit && limit < greeting->workers ? limit : greeting->workers);
    node->memory_bytes = greeting->memory_bytes;
}

// A host's name often means loopback to that host alone, so it cannot tell a node what to bind.
// Nodes listen on every interface, unless they are all on this host.
static void choose_interfaces(Cluster *cluster)
{
    bool is_one_host = true;
    for (NodeIndex i = 0; i < cluster->node_count && is_one_host; i++)
        is_one_host = endpoint_is_local(&cluster->nodes[i].address);
    for (NodeIndex i = 0; i < cluster->node_count; i++) {
        ClusterNode *node = &cluster->nodes[i];
        node->listen = node->address;
        if (is_one_host)
            continue;
        Endpoint endpoint;
        bool is_ipv6 = endpoint_resolve(&node->address, 0, &endpoint) && strchr(endpoint.text, '[');
        snprintf(node->listen.host, sizeof node->listen.host, "%s", is_ipv6 ? "::" : "0.0.0.0");
    }
}

static bool send_cluster_file(Allocation *self, Error *error)
{
    Buffer text = {0};
    buffer_format(&text, "slurm-%ju", (uintmax_t)slurm_number("SLURM_JOB_ID"));
    self->cluster = cluster_new(text.data, TOPOLOGY_DEMOCRATIC);
    buffer_truncate(&text, 0);
    slurm_list_hosts(&text);
    for (unsigned i = 0; i < self->host_count; i++)
        add_node(self, &self->hosts[i].greeting, &text);
    choose_interfaces(self->cluster);
    cluster_assign_roles(self->cluster);

    bool is_made = memory_file_make_key(&self->key_file,
                                        &cluster_add_user(self->cluster, USER_NAME)->key, error);
    buffer_truncate(&text, 0);
    cluster_file_format(self->cluster, &text);
    is_made = is_made && memory_file_make(&self->cluster_file, buffer_bytes(&text), error);
    if (is_made)
        srun_send(self->srun, (Bytes){text.data, text.length + 1}); // The NUL marks its end.
    buffer_release(&text);
    return is_made;
}

static bool await_wholeness(Allocation *self, Error *error)
{
    const ConnectionOptions options = {self->cluster_file.path, self->key_file.path, NULL};
    Survey *survey = survey_new(&options, error);
    uint64_t deadline_ms = clock_now_ms() + JOINING_PATIENCE_MS;
    Buffer faults = {0};
    while (survey && !self->is_ready && wait_a_little(self, error)) {
        survey_take(survey);
        buffer_truncate(&faults, 0);
        survey_list_faults(survey, &faults);
        self->is_ready = faults.length == 0;
        if (!self->is_ready && clock_now_ms() >= deadline_ms) {
            error_format(
                error, STATUS_CLUSTER,
                "the allocation's nodes did not join up; does a firewall part its hosts?%s",
                faults.data);
            break;
        }
    }
    buffer_release(&faults);
    survey_destroy(survey);
    return self->is_ready;
}

Allocation *allocation_start(const AllocationOptions *options, Error *error)
{
    unsigned host_count;
    if (!count_hosts(&host_count, error))
        return NULL;
    Allocation *self = memory_new(1, sizeof *self);
    self->options = *options;
    self->host_count = host_count;
    self->hosts = memory_new(host_count, sizeof *self->hosts);
    self->srun = srun_start(host_count, error);
    if (self->srun && await_greetings(self, error) && send_cluster_file(self, error) &&
        await_wholeness(self, error))
        return self;
    allocation_stop(self);
    return NULL;
}

void allocation_stop(Allocation *self)
{
    if (!self)
        return;
    srun_stop(self->srun);
    memory_file_release(&self->cluster_file);
    memory_file_release(&self->key_file);
    cluster_destroy(self->cluster);
    free(self->hosts);
    free(self);
}

const char *allocation_cluster_file(const Allocation *self)
{
    return self->cluster_file.path;
}

const char *allocation_key_file(const Allocation *self)
{
    return self->key_file.path;
}
