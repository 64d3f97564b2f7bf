#include "topology/cluster_file.h"

#include <inttypes.h>

// No name, address or key holds a quote or a backslash, so nothing needs escaping.

static void format_node(const Cluster *cluster, const ClusterNode *node, Buffer *out)
{
    buffer_format(out, "  - {name: %s, address: \"%s\", key: \"%s\"", node->name,
                  address_text(&node->address).text, key_text(&node->key).text);
    if (!address_equal(&node->listen, &node->address))
        buffer_format(out, ", listen: \"%s\"", address_text(&node->listen).text);
    if (node->parent != NO_NODE)
        buffer_format(out, ", parent: %s", cluster->nodes[node->parent].name);
    if (node->store)
        buffer_append_string(out, ", store: true");
    if (node->workers != WORKERS_AUTOMATIC)
        buffer_format(out, ", workers: %d", node->workers);
    if (node->memory_bytes)
        buffer_format(out, ", memory: %" PRIu64 "M", node->memory_bytes >> 20);
    buffer_append_string(out, "}\n");
}

void cluster_file_format(const Cluster *cluster, Buffer *out)
{
    buffer_format(
        out,
        "# Every host and user of the cluster needs this file. It holds only public keys;\n"
        "# each secret one is in keys/NAME.key, and is for its owner alone.\n"
        "name: %s\ntopology: %s\nnodes:\n",
        cluster->name, topology_name(cluster->topology));
    for (NodeIndex node = 0; node < cluster->node_count; node++)
        format_node(cluster, &cluster->nodes[node], out);
    buffer_append_string(out, "users:\n");
    for (uint32_t i = 0; i < cluster->user_count; i++)
        buffer_format(out, "  - {name: %s, key: \"%s\"}\n", cluster->users[i].name,
                      key_text(&cluster->users[i].key).text);
}
