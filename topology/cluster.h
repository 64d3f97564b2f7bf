// A cluster as declared: its nodes, in file order, and its users. Read it from a file with
// topology/cluster_file.h, or build it here. Once built it is only read, by any number of threads.
#pragma once

#include "common/arena.h"
#include "topology/address.h"
#include "topology/key.h"

typedef enum { TOPOLOGY_DEMOCRATIC, TOPOLOGY_HIERARCHICAL, TOPOLOGY_TETRAHEDRAL } Topology;

// A node's place in the file. An edit changes it, so only names and keys may leave the process.
typedef uint32_t NodeIndex;

#define NO_NODE UINT32_MAX

enum {
    CLUSTER_NAME_LIMIT = 63, // Bytes in the name of a cluster, a node or a user.
    CLUSTER_NODE_LIMIT = 4096,
    CLUSTER_USER_LIMIT = 4096,
    CLUSTER_WORKER_LIMIT = 4096,
    CLUSTER_DEFAULT_KEEP_JOBS_DAYS = 30,
    WORKERS_AUTOMATIC = -1, // As many as the processors that the node may use.
};

typedef struct {
    const char *name;
    Address address; // What peers dial.
    Address listen;  // What the node binds: `address`, unless the file says otherwise.
    Address metrics; // Where it serves metrics and health checks; port 0 for nowhere.
    Key key;
    bool store;
    int workers;           // May be 0, or WORKERS_AUTOMATIC.
    NodeIndex parent;      // NO_NODE for a root, and outside a hierarchy.
    const char *data;      // The data folder, ready to open. NULL in a cluster built in memory.
    uint64_t memory_bytes; // The bound on all its machines together; 0 if the file gives none.
} ClusterNode;

typedef struct {
    const char *name;
    Key key;
} ClusterUser;

typedef struct {
    const char *name;
    const char *path;   // The file, as the user named it. NULL in a cluster built in memory.
    const char *folder; // The absolute path of the file's folder. NULL likewise.
    Topology topology;
    double keep_jobs_days;
    ClusterNode *nodes;
    uint32_t node_count;
    ClusterUser *users;
    uint32_t user_count;

    size_t node_capacity;
    size_t user_capacity;
    Arena texts;
} Cluster;

extern const char *const TOPOLOGY_NAMES[]; // By topology; ends in NULL.

const char *topology_name(Topology topology);
bool topology_parse(Bytes name, Topology *topology);

Cluster *cluster_new(const char *name, Topology topology);
void cluster_destroy(Cluster *self);

// Each gives the new entry for the caller to fill in; it stays in place until the next is added.
// A node starts with automatic workers, no parent and no share in the store.
ClusterNode *cluster_add_node(Cluster *self, const char *name);
ClusterUser *cluster_add_user(Cluster *self, const char *name);

// Gives the nodes the usual roles: the first three (one, if there are fewer) hold the store, and a
// hierarchy has the first as its root and three sons to a parent.
void cluster_assign_roles(Cluster *self);

// Nodes n1, n2, ... in the usual roles, with no addresses or keys.
Cluster *cluster_new_numbered(Topology topology, uint32_t node_count);

// These search the lists, and give NO_NODE or NULL for a stranger.
NodeIndex cluster_find_node(const Cluster *self, Bytes name);
NodeIndex cluster_find_node_by_key(const Cluster *self, const Key *key);
const ClusterUser *cluster_find_user(const Cluster *self, Bytes name);
const ClusterUser *cluster_find_user_by_key(const Cluster *self, const Key *key);

// Appends "; did you mean 'NAME'?" if a node's name is close to the one typed.
void cluster_suggest_node(const Cluster *self, Bytes typed, Buffer *message);

// Like cluster_find_node, for a name that a user typed: a stranger is an error with a suggestion.
bool cluster_require_node(const Cluster *self, const char *name, NodeIndex *node, Error *error);

// Gives NULL, or why `name` cannot name a cluster, a node or a user. Good names are letters,
// digits, '.', '_' and '-', so they are safe as file names and need no quoting.
const char *cluster_name_fault(Bytes name);
