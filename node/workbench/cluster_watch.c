#include "node/workbench/cluster_watch.h"

#include <pthread.h>
#include <stdlib.h>
#include <sys/stat.h>

#include "common/clock.h"
#include "common/memory.h"
#include "node/daemon/status_view.h"
#include "topology/tetrahedron.h"

// Pages that ask together share one answer.
enum { FRESH_MS = 200, EXAMPLE_NODE_LIMIT = 10 };

struct ClusterWatch {
    ConnectionOptions options;
    pthread_mutex_t lock; // Guards the rest.
    Survey *survey;
    struct timespec file_changed;
    json_t *latest;
    uint64_t stale_at_ms;
};

ClusterWatch *cluster_watch_new(const char *cluster_file, const char *key_file)
{
    ClusterWatch *self = memory_new(1, sizeof *self);
    self->options = (ConnectionOptions){.cluster_file = cluster_file, .key_file = key_file};
    pthread_mutex_init(&self->lock, NULL);
    return self;
}

void cluster_watch_destroy(ClusterWatch *self)
{
    if (!self)
        return;
    survey_destroy(self->survey);
    json_decref(self->latest);
    pthread_mutex_destroy(&self->lock);
    free(self);
}

// What the file alone says: where each node belongs, and the loops when all are alive.
static json_t *plan_of(const Cluster *cluster)
{
    json_t *nodes = json_array();
    bool *alive = memory_new(cluster->node_count, sizeof *alive);
    for (NodeIndex index = 0; index < cluster->node_count; index++) {
        const ClusterNode *node = &cluster->nodes[index];
        TetrahedronPlace place = tetrahedron_place(index);
        json_array_append_new(nodes, json_pack("{ss sb s[iii]}", "name", node->name, "holds_store",
                                               node->store, "steps", (int)place.steps[0],
                                               (int)place.steps[1], (int)place.steps[2]));
        alive[index] = true;
    }
    json_t *loops = status_view_loops(cluster, alive);
    free(alive);
    return json_pack("{ss so so}", "topology", topology_name(cluster->topology), "nodes", nodes,
                     "loops", loops);
}

static bool open_survey(ClusterWatch *self, Error *error)
{
    struct stat file = {0};
    stat(self->options.cluster_file, &file);
    if (self->survey && file.st_mtim.tv_sec == self->file_changed.tv_sec &&
        file.st_mtim.tv_nsec == self->file_changed.tv_nsec)
        return true;
    survey_destroy(self->survey);
    self->survey = survey_new(&self->options, error);
    self->file_changed = file.st_mtim;
    if (self->survey)
        self->survey->is_hasty = true;
    return self->survey != NULL;
}

json_t *cluster_watch_look(ClusterWatch *self, Error *error)
{
    if (!self->options.cluster_file)
        return json_pack("{sn}", "cluster");
    pthread_mutex_lock(&self->lock);
    bool is_open = open_survey(self, error);
    if (is_open && clock_now_ms() >= self->stale_at_ms) {
        survey_take(self->survey);
        json_decref(self->latest);
        self->latest = status_view_json(self->survey);
        json_object_set_new(self->latest, "plan", plan_of(self->survey->cluster));
        self->stale_at_ms = clock_now_ms() + FRESH_MS;
    }
    json_t *copy = is_open ? json_deep_copy(self->latest) : NULL;
    pthread_mutex_unlock(&self->lock);
    return copy;
}

json_t *cluster_watch_example(const char *topology, const char *stopped, Error *error)
{
    static const uint32_t SIZES[] = {[TOPOLOGY_DEMOCRATIC] = 6,
                                     [TOPOLOGY_HIERARCHICAL] = 7,
                                     [TOPOLOGY_TETRAHEDRAL] = EXAMPLE_NODE_LIMIT};
    Topology kind;
    if (!topology_parse(bytes_of_string(topology), &kind)) {
        error_format(error, STATUS_USAGE, "'topology' is democratic, hierarchical or tetrahedral");
        return NULL;
    }
    bool alive[EXAMPLE_NODE_LIMIT];
    for (size_t i = 0; i < EXAMPLE_NODE_LIMIT; i++)
        alive[i] = i >= strlen(stopped) || stopped[i] != '1';
    Cluster *cluster = cluster_new_numbered(kind, SIZES[kind]);
    json_t *example =
        json_pack("{so so}", "plan", plan_of(cluster), "loops", status_view_loops(cluster, alive));
    cluster_destroy(cluster);
    return example;
}
