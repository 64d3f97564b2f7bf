#include "node/daemon/status_view.h"

#include <inttypes.h>
#include <jansson.h>
#include <stdlib.h>

#include "common/memory.h"
#include "node/experiment/grid.h"
#include "proto/packing.h"
#include "tertiary-store/store.h"
#include "topology/drawing.h"
#include "topology/loops.h"

static const char *state_name(const Survey *survey, NodeIndex node)
{
    const Flex__StatusReply *reply = survey->replies[node];
    if (reply)
        return reply->is_leaving ? "stopping" : "up";
    const Link *link = peers_link(connection_peers(survey->connection), node);
    return link_trouble(link) == LINK_REFUSED ? "refused" : "down";
}

const char *status_view_replica_name(uint32_t state)
{
    static const char *const NAMES[] = {
        [REPLICA_NONE] = "none",         [REPLICA_EMPTY] = "empty", [REPLICA_COPYING] = "copying",
        [REPLICA_COUNTING] = "counting", [REPLICA_SPARE] = "spare", [REPLICA_FAILED] = "failed",
    };
    return state < COUNT_OF(NAMES) ? NAMES[state] : "unknown";
}

// As the nodes themselves have it: one that only this client cannot reach is alive. Free it after.
static bool *find_living(const Survey *survey)
{
    bool *alive = memory_new(survey->cluster->node_count, sizeof *alive);
    for (NodeIndex node = 0; node < survey->cluster->node_count; node++)
        alive[node] = !survey_is_bridged_over(survey, node);
    return alive;
}

typedef struct {
    size_t members;
    size_t counting;
} StoreCensus;

static StoreCensus take_store_census(const Survey *survey)
{
    StoreCensus census = {0};
    for (NodeIndex node = 0; node < survey->cluster->node_count; node++) {
        const Flex__StatusReply *reply = survey->replies[node];
        census.counting += reply && reply->store_state == REPLICA_COUNTING;
        if (reply && reply->store_state == REPLICA_COUNTING)
            census.members = reply->n_store_members;
    }
    return census;
}

static bool has_majority(StoreCensus census)
{
    return census.counting > census.members / 2;
}

// For a person

static void add_node_row(const Survey *survey, NodeIndex index, Grid *grid)
{
    const ClusterNode *node = &survey->cluster->nodes[index];
    const Flex__StatusReply *reply = survey->replies[index];
    grid_add_text(grid, bytes_of_string(node->name));
    grid_add_text(grid, bytes_of_string(address_text(&node->address).text));
    grid_add_format(grid, "%s%s", state_name(survey, index),
                    survey_is_bridged_over(survey, index) ? ", bridged over" : "");
    if (!reply) {
        while (grid->count % grid->column_count != 0)
            grid_add_text(grid, bytes_of_string(""));
        return;
    }
    grid_add_format(grid, "%u of %u", reply->busy_workers, reply->workers);
    grid_add_format(grid, "%u", reply->owned_jobs);
    grid_add_format(grid, "%" PRIu64, status_reply_count(reply, "tasks_run"));
    grid_add_format(grid, "%" PRIu64 " MiB", reply->memory_bytes >> 20);
    grid_add_format(
        grid, "%s",
        reply->store_state == REPLICA_NONE ? "" : status_view_replica_name(reply->store_state));
}

static void append_loops(const Survey *survey, Buffer *out)
{
    const ClusterNode *nodes = survey->cluster->nodes;
    bool *alive = find_living(survey);
    Loops *loops = loops_new(survey->cluster);
    loops_update(loops, alive);
    free(alive);
    for (LoopId id = 0; id < loops_id_limit(loops); id++) {
        const Loop *loop = loops_find(loops, id);
        if (!loop)
            continue;
        buffer_append_string(out, loop->is_bridge ? "Bridge" : "Loop");
        if (loop->parent != NO_NODE)
            buffer_format(out, " under %s", nodes[loop->parent].name);
        for (uint32_t i = 0; i < loop->member_count; i++)
            buffer_format(out, "%s%s", i ? " -> " : ": ", nodes[loop->members[i]].name);
        buffer_append_byte(out, '\n');
    }
    loops_destroy(loops);
}

static void append_store(const Survey *survey, Buffer *out)
{
    StoreCensus census = take_store_census(survey);
    if (census.counting == 0)
        buffer_append_string(out, "Store: no member counts, so no job can start\n");
    else
        buffer_format(out, "Store: %zu of %zu members count%s\n", census.counting, census.members,
                      has_majority(census) ? "" : ": no majority, so jobs wait and writes fail");
}

static void append_remarks(const Survey *survey, NodeIndex node, Buffer *out)
{
    const char *name = survey->cluster->nodes[node].name;
    const Flex__StatusReply *reply = survey->replies[node];
    if (!reply) {
        buffer_format(out, "%s: %s\n", name, survey_trouble(survey, node));
        return;
    }
    if (reply->store_state != REPLICA_NONE && reply->store_state != REPLICA_COUNTING) {
        buffer_format(out, "%s: ", name);
        grid_append_printable(out, bytes_of_binary(reply->store_summary));
        buffer_append_byte(out, '\n');
    }
    if (survey_has_other_file(survey, node))
        buffer_format(out, "%s: its cluster file lists other nodes; SIGHUP rereads it\n", name);
    uint64_t dropped = status_reply_count(reply, "messages_malformed") +
                       status_reply_count(reply, "messages_oversized");
    if (dropped)
        buffer_format(out, "%s: malformed or oversized messages dropped: %" PRIu64 "\n", name,
                      dropped);
    uint64_t differing = status_reply_count(reply, "differing_results");
    if (differing)
        buffer_format(out, "%s: tasks that ran twice with different results: %" PRIu64 "\n", name,
                      differing);
}

void status_view_text(const Survey *survey, Buffer *out)
{
    static const char *const HEADER[] = {"node", "address",   "state",  "busy",
                                         "jobs", "tasks run", "memory", "store"};
    drawing_title(survey->cluster, out);
    buffer_append_byte(out, '\n');
    Grid grid = {.column_count = COUNT_OF(HEADER)};
    for (size_t i = 0; i < COUNT_OF(HEADER); i++)
        grid_add_text(&grid, bytes_of_string(HEADER[i]));
    for (NodeIndex node = 0; node < survey->cluster->node_count; node++)
        add_node_row(survey, node, &grid);
    grid_finish(&grid, out);
    buffer_append_byte(out, '\n');
    append_loops(survey, out);
    append_store(survey, out);
    for (NodeIndex node = 0; node < survey->cluster->node_count; node++)
        append_remarks(survey, node, out);
}

// For a script

static json_t *json_of_binary(ProtobufCBinaryData binary)
{
    Bytes bytes = bytes_of_binary(binary);
    json_t *text = json_stringn(bytes.data, bytes.length);
    return text ? text : json_null();
}

static json_t *json_of_names(const ProtobufCBinaryData *names, size_t count)
{
    json_t *array = json_array();
    for (size_t i = 0; i < count; i++)
        json_array_append_new(array, json_of_binary(names[i]));
    return array;
}

static json_t *json_of_counts(const Flex__StatusReply *reply)
{
    json_t *counts = json_object();
    for (size_t i = 0; i < reply->n_counts; i++) {
        Bytes name = bytes_of_binary(reply->counts[i]->name);
        json_object_setn_new(counts, name.data, name.length,
                             json_integer((json_int_t)reply->counts[i]->value));
    }
    return counts;
}

static void add_reply(json_t *node, const Flex__StatusReply *reply)
{
    json_object_set_new(node, "version", json_of_binary(reply->version));
    json_object_set_new(node, "uptime_ms", json_integer((json_int_t)reply->uptime_ms));
    json_object_set_new(node, "workers", json_integer(reply->workers));
    json_object_set_new(node, "busy", json_integer(reply->busy_workers));
    json_object_set_new(node, "jobs", json_integer(reply->owned_jobs));
    json_object_set_new(node, "memory_bytes", json_integer((json_int_t)reply->memory_bytes));
    json_object_set_new(node, "memory_limit_bytes",
                        json_integer((json_int_t)reply->memory_limit_bytes));
    json_object_set_new(node, "notice",
                        json_pack("{so so}", "job", json_of_binary(reply->notice_job), "path",
                                  json_of_binary(reply->notice_path)));
    json_object_set_new(
        node, "store",
        json_pack("{ss so so so}", "state", status_view_replica_name(reply->store_state), "summary",
                  json_of_binary(reply->store_summary), "id", json_of_binary(reply->store_id),
                  "members", json_of_names(reply->store_members, reply->n_store_members)));
    json_object_set_new(node, "counts", json_of_counts(reply));
}

static json_t *json_of_nodes(const Survey *survey)
{
    json_t *nodes = json_array();
    for (NodeIndex index = 0; index < survey->cluster->node_count; index++) {
        const ClusterNode *listed = &survey->cluster->nodes[index];
        json_t *node =
            json_pack("{ss ss ss sb sb}", "name", listed->name, "address",
                      address_text(&listed->address).text, "state", state_name(survey, index),
                      "bridged_over", survey_is_bridged_over(survey, index), "other_file",
                      survey_has_other_file(survey, index));
        if (survey->replies[index])
            add_reply(node, survey->replies[index]);
        else
            json_object_set_new(node, "trouble", json_string(survey_trouble(survey, index)));
        json_array_append_new(nodes, node);
    }
    return nodes;
}

json_t *status_view_loops(const Cluster *cluster, const bool *alive)
{
    const ClusterNode *nodes = cluster->nodes;
    json_t *array = json_array();
    Loops *loops = loops_new(cluster);
    loops_update(loops, alive);
    for (LoopId id = 0; id < loops_id_limit(loops); id++) {
        const Loop *loop = loops_find(loops, id);
        if (!loop)
            continue;
        json_t *members = json_array();
        for (uint32_t i = 0; i < loop->member_count; i++)
            json_array_append_new(members, json_string(nodes[loop->members[i]].name));
        const char *parent = loop->parent == NO_NODE ? NULL : nodes[loop->parent].name;
        json_array_append_new(array, json_pack("{ss? so sb}", "parent", parent, "members", members,
                                               "bridge", loop->is_bridge));
    }
    loops_destroy(loops);
    return array;
}

json_t *status_view_json(const Survey *survey)
{
    bool *alive = find_living(survey);
    StoreCensus census = take_store_census(survey);
    json_t *store = json_pack("{si si sb}", "members", (int)census.members, "counting",
                              (int)census.counting, "majority", has_majority(census));
    json_t *root =
        json_pack("{ss ss so so so}", "cluster", survey->cluster->name, "topology",
                  topology_name(survey->cluster->topology), "nodes", json_of_nodes(survey), "loops",
                  status_view_loops(survey->cluster, alive), "store", store);
    free(alive);
    return root;
}
