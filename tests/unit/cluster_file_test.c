// What the reader makes of a good file. Its complaints are tested through the command line.
#include <setjmp.h>
#include <stdarg.h>
#include <stddef.h>

#include <cmocka.h>

#include "topology/cluster_file.h"

static void every_field_is_read(void **state)
{
    (void)state;
    Error error;
    Cluster *cluster = cluster_file_read("tests/fuzz/cluster_file/every_field.yaml", &error);
    assert_non_null(cluster);
    assert_string_equal(cluster->name, "county");
    assert_int_equal(cluster->topology, TOPOLOGY_HIERARCHICAL);
    assert_true(cluster->keep_jobs_days == 7);
    assert_int_equal(cluster->node_count, 3);

    const ClusterNode *hub = &cluster->nodes[0], *east = &cluster->nodes[1];
    assert_true(hub->store && !east->store);
    assert_int_equal(hub->workers, 0);
    assert_int_equal(east->workers, WORKERS_AUTOMATIC);
    assert_int_equal(hub->parent, NO_NODE);
    assert_int_equal(cluster->nodes[2].parent, 1);
    assert_string_equal(address_text(&hub->listen).text, "hub.example:7400");
    assert_string_equal(east->address.host, "::1");
    assert_string_equal(address_text(&cluster->nodes[2].listen).text, "0.0.0.0:7400");
    assert_int_equal(hub->memory_bytes, 0);
    assert_int_equal(east->memory_bytes, 1536 << 20);
    assert_string_equal(east->data, "/var/lib/flexm");
    assert_int_equal(cluster->folder[0], '/');
    assert_string_equal(hub->data + strlen(cluster->folder), "/data/hub");

    Key key;
    assert_true(key_parse(bytes_of_string("0000000000000000000000000000000000000004"), &key));
    assert_string_equal(cluster_find_user_by_key(cluster, &key)->name, "admin");
    assert_int_equal(cluster_find_node_by_key(cluster, &key), NO_NODE);
    cluster_destroy(cluster);
}

int main(void)
{
    const struct CMUnitTest tests[] = {cmocka_unit_test(every_field_is_read)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
