// Any bytes give either a cluster whose loops can be formed, or an error that names a line.
#include <stdlib.h>

#include "tests/fuzz/fuzz.h"
#include "topology/cluster_file.h"
#include "topology/loops.h"

static void require(bool condition)
{
    if (!condition)
        abort();
}

static void check_cluster(const Cluster *cluster)
{
    Loops *loops = loops_new(cluster);
    for (NodeIndex index = 0; index < cluster->node_count; index++) {
        const ClusterNode *node = &cluster->nodes[index];
        require(cluster_find_node(cluster, bytes_of_string(node->name)) == index);
        require(cluster_find_node_by_key(cluster, &node->key) == index);
        require(!cluster_find_user_by_key(cluster, &node->key));
        require(loops_of_member(loops, index).count > 0);

        AddressText text = address_text(&node->address);
        Address again;
        require(!address_parse(bytes_of_string(text.text), 0, &again));
        require(address_equal(&again, &node->address));
    }
    loops_destroy(loops);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    Error error;
    Cluster *cluster = cluster_file_parse("c.yaml", (Bytes){(const char *)data, size}, &error);
    if (cluster)
        check_cluster(cluster);
    else
        require(error.located && strncmp(error.message, "c.yaml:", strlen("c.yaml:")) == 0);
    cluster_destroy(cluster);
    return 0;
}
