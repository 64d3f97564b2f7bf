#include <stdlib.h>

#include "common/clock.h"
#include "common/log.h"
#include "common/memory.h"
#include "node/daemon/daemon_parts.h"
#include "node/daemon/scratch_disk.h"
#include "tertiary-store/rocks_disk.h"
#include "topology/cluster_file.h"

static const ClusterNode *own_entry(const Daemon *self, const Cluster *cluster)
{
    NodeIndex node = cluster_find_node(cluster, bytes_of_string(self->name));
    return node == NO_NODE ? NULL : &cluster->nodes[node];
}

static bool open_disk(Daemon *self, const char *folder, Error *error)
{
    const char *scratch = self->scratch_folder;
    self->disk = scratch ? scratch_disk_open(scratch, error) : rocks_disk_open(folder, error);
    if (!self->disk || !store_use_disk(self->store, self->disk, error)) {
        daemon_close_disk(self);
        return false;
    }
    self->disk_descriptor =
        scratch ? scratch_disk_descriptor(self->disk) : rocks_disk_descriptor(self->disk);
    return true;
}

void daemon_close_disk(Daemon *self)
{
    if (self->disk && self->scratch_folder)
        scratch_disk_close(self->disk);
    else if (self->disk)
        rocks_disk_close(self->disk);
    self->disk = NULL;
}

bool daemon_configure_store(Daemon *self, Error *error)
{
    const Cluster *cluster = self->cluster;
    StoreNode *nodes = memory_new(cluster->node_count, sizeof *nodes);
    for (NodeIndex i = 0; i < cluster->node_count; i++)
        nodes[i] = (StoreNode){cluster->nodes[i].name, cluster->nodes[i].store};
    store_set_nodes(self->store, nodes, cluster->node_count);
    free(nodes);

    const ClusterNode *own = own_entry(self, cluster);
    Buffer folder = {0};
    buffer_format(&folder, "%s/store", own->data);
    bool needs_disk = !self->disk && (own->store || rocks_disk_exists(folder.data));
    bool is_ready = !needs_disk || open_disk(self, folder.data, error);
    buffer_release(&folder);
    return is_ready;
}

static bool keeps_identity(const Daemon *self, const Cluster *cluster, Error *error)
{
    const ClusterNode *own = own_entry(self, cluster);
    if (strcmp(cluster->name, self->cluster->name) != 0)
        return error_set(error, STATUS_USAGE, "the cluster's name can change only at a restart");
    if (own && !key_equal(&own->key, &self->network->keys.public))
        return error_set(error, STATUS_USAGE, "this node's key can change only at a restart");
    return true;
}

static void warn_of_fixed_settings(const ClusterNode *before, const ClusterNode *after)
{
    const struct {
        const char *name;
        bool is_changed;
    } settings[] = {
        {"listening address", !address_equal(&before->listen, &after->listen)},
        {"metrics address", !address_equal(&before->metrics, &after->metrics)},
        {"workers", before->workers != after->workers},
        {"memory", before->memory_bytes != after->memory_bytes},
        {"data folder", strcmp(before->data, after->data) != 0},
    };
    for (size_t i = 0; i < COUNT_OF(settings); i++) {
        if (settings[i].is_changed)
            log_event(LOG_WARNING, "the change to this node's %s takes effect when it restarts",
                      settings[i].name);
    }
}

static void adopt(Daemon *self, Cluster *cluster)
{
    Cluster *before = self->cluster;
    warn_of_fixed_settings(own_entry(self, before), own_entry(self, cluster));
    self->cluster = cluster;
    peers_reload(self->peers, cluster);
    visitors_reload(&self->visitors, before, cluster);
    Error error;
    if (!daemon_configure_store(self, &error))
        log_event(LOG_ERROR, "%s", error.message);
    scheduler_reload(self->scheduler, cluster, clock_now_ms());
    cluster_destroy(before);
    log_event(LOG_INFO, "reloaded %s: %u nodes, %u users", self->cluster_file, cluster->node_count,
              cluster->user_count);
}

void daemon_reload(Daemon *self)
{
    Error error;
    Cluster *cluster = cluster_file_read(self->cluster_file, &error);
    if (!cluster || !keeps_identity(self, cluster, &error)) {
        log_event(LOG_ERROR, "not reloaded, and going on as before: %s", error.message);
        cluster_destroy(cluster);
    } else if (!own_entry(self, cluster)) {
        log_event(LOG_INFO, "%s no longer lists this node", self->cluster_file);
        cluster_destroy(cluster);
        daemon_leave(self, STATUS_DONE);
    } else {
        adopt(self, cluster);
    }
}
