#include "topology/cluster.h"

#include <ctype.h>
#include <stdio.h>
#include <stdlib.h>
#include <strings.h>

#include "common/memory.h"
#include "common/spelling.h"

enum { USUAL_STORE_NODES = 3, USUAL_SONS = 3 };

const char *const TOPOLOGY_NAMES[] = {
    [TOPOLOGY_DEMOCRATIC] = "democratic",
    [TOPOLOGY_HIERARCHICAL] = "hierarchical",
    [TOPOLOGY_TETRAHEDRAL] = "tetrahedral",
    NULL,
};

const char *topology_name(Topology topology)
{
    return TOPOLOGY_NAMES[topology];
}

bool topology_parse(Bytes name, Topology *topology)
{
    for (size_t i = 0; TOPOLOGY_NAMES[i]; i++) {
        if (name.length == strlen(TOPOLOGY_NAMES[i]) &&
            strncasecmp(name.data, TOPOLOGY_NAMES[i], name.length) == 0) {
            *topology = (Topology)i;
            return true;
        }
    }
    return false;
}

static const char *keep_name(Cluster *self, const char *name)
{
    return arena_copy(&self->texts, bytes_of_string(name)).data;
}

Cluster *cluster_new(const char *name, Topology topology)
{
    Cluster *self = memory_new(1, sizeof *self);
    self->name = keep_name(self, name);
    self->topology = topology;
    self->keep_jobs_days = CLUSTER_DEFAULT_KEEP_JOBS_DAYS;
    return self;
}

void cluster_destroy(Cluster *self)
{
    if (!self)
        return;
    arena_release(&self->texts);
    free(self->nodes);
    free(self->users);
    free(self);
}

ClusterNode *cluster_add_node(Cluster *self, const char *name)
{
    self->nodes = memory_reserve(self->nodes, &self->node_capacity, self->node_count + 1,
                                 sizeof *self->nodes);
    ClusterNode *node = &self->nodes[self->node_count++];
    *node = (ClusterNode){
        .name = keep_name(self, name),
        .workers = WORKERS_AUTOMATIC,
        .parent = NO_NODE,
    };
    return node;
}

ClusterUser *cluster_add_user(Cluster *self, const char *name)
{
    self->users = memory_reserve(self->users, &self->user_capacity, self->user_count + 1,
                                 sizeof *self->users);
    ClusterUser *user = &self->users[self->user_count++];
    *user = (ClusterUser){.name = keep_name(self, name)};
    return user;
}

void cluster_assign_roles(Cluster *self)
{
    // Two store nodes would stop when either did, which is worse than one.
    uint32_t store_count = self->node_count >= USUAL_STORE_NODES ? USUAL_STORE_NODES : 1;
    for (NodeIndex node = 0; node < self->node_count; node++) {
        bool has_parent = self->topology == TOPOLOGY_HIERARCHICAL && node > 0;
        self->nodes[node].store = node < store_count;
        self->nodes[node].parent = has_parent ? (node - 1) / USUAL_SONS : NO_NODE;
    }
}

Cluster *cluster_new_numbered(Topology topology, uint32_t node_count)
{
    Cluster *self = cluster_new("flex", topology);
    for (uint32_t i = 0; i < node_count; i++) {
        char name[CLUSTER_NAME_LIMIT + 1];
        snprintf(name, sizeof name, "n%u", i + 1);
        cluster_add_node(self, name);
    }
    cluster_assign_roles(self);
    return self;
}

NodeIndex cluster_find_node(const Cluster *self, Bytes name)
{
    for (NodeIndex node = 0; node < self->node_count; node++)
        if (bytes_are(name, self->nodes[node].name))
            return node;
    return NO_NODE;
}

NodeIndex cluster_find_node_by_key(const Cluster *self, const Key *key)
{
    for (NodeIndex node = 0; node < self->node_count; node++)
        if (key_equal(key, &self->nodes[node].key))
            return node;
    return NO_NODE;
}

const ClusterUser *cluster_find_user(const Cluster *self, Bytes name)
{
    for (uint32_t i = 0; i < self->user_count; i++)
        if (bytes_are(name, self->users[i].name))
            return &self->users[i];
    return NULL;
}

const ClusterUser *cluster_find_user_by_key(const Cluster *self, const Key *key)
{
    for (uint32_t i = 0; i < self->user_count; i++)
        if (key_equal(key, &self->users[i].key))
            return &self->users[i];
    return NULL;
}

void cluster_suggest_node(const Cluster *self, Bytes typed, Buffer *message)
{
    Spelling spelling = {.typed = typed};
    for (NodeIndex node = 0; node < self->node_count; node++)
        spelling_offer(&spelling, bytes_of_string(self->nodes[node].name));
    spelling_suggest(&spelling, message);
}

bool cluster_require_node(const Cluster *self, const char *name, NodeIndex *node, Error *error)
{
    *node = cluster_find_node(self, bytes_of_string(name));
    if (*node != NO_NODE)
        return true;
    Buffer suggestion = {0};
    cluster_suggest_node(self, bytes_of_string(name), &suggestion);
    error_format(error, STATUS_USAGE, "%s has no node '%s'%s", self->path ? self->path : self->name,
                 name, buffer_string(&suggestion));
    buffer_release(&suggestion);
    return false;
}

static bool is_letter_or_digit(char byte)
{
    return isascii(byte) && isalnum((unsigned char)byte);
}

const char *cluster_name_fault(Bytes name)
{
    if (name.length == 0 || !is_letter_or_digit(name.data[0]))
        return "a name starts with a letter from a to z or a digit";
    if (name.length > CLUSTER_NAME_LIMIT)
        return "a name has at most 63 characters";
    for (size_t i = 0; i < name.length; i++) {
        char byte = name.data[i];
        if (!is_letter_or_digit(byte) && byte != '.' && byte != '_' && byte != '-')
            return "a name holds only the letters a to z, digits, '.', '_' and '-'";
    }
    return NULL;
}
