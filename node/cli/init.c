// flexm init: writes a new cluster's file and keys.
#include <ctype.h>
#include <stdio.h>
#include <stdlib.h>
#include <strings.h>
#include <sys/stat.h>
#include <unistd.h>

#include "common/file.h"
#include "common/memory.h"
#include "node/cli/commands.h"
#include "node/cli/options.h"
#include "topology/cluster_file.h"
#include "topology/drawing.h"
#include "topology/keyring.h"

enum { DEFAULT_PORT = 7400 };

static const char USER[] = "admin";

typedef struct {
    const char *folder;
    const char *name;
    const char *hosts;
    int topology;
    int64_t node_count;
    int64_t port;
    int64_t workers;
} Request;

static Bytes take_host(const char **list)
{
    Bytes host = {*list, strcspn(*list, ",")};
    *list += host.length + (host.data[host.length] == ',');
    while (host.length && isspace((unsigned char)host.data[0]))
        host = (Bytes){host.data + 1, host.length - 1};
    while (host.length && isspace((unsigned char)host.data[host.length - 1]))
        host.length--;
    return host;
}

// A host that is named again without a port takes the next one.
static bool address_node(Cluster *cluster, NodeIndex index, Bytes host, int64_t port, Error *error)
{
    ClusterNode *node = &cluster->nodes[index];
    bool has_port = address_parse(host, 0, &node->address) == NULL;
    const char *fault = address_parse(host, (uint16_t)port, &node->address);
    if (!fault && address_is_wildcard(&node->address))
        fault = "peers cannot dial it";
    if (fault)
        return error_set(error, STATUS_USAGE, "'%.*s' in --hosts will not do: %s",
                         BYTES_FORMAT(host), fault);
    for (NodeIndex earlier = 0; earlier < index; earlier++) {
        const Address *taken = &cluster->nodes[earlier].address;
        if (has_port && address_equal(taken, &node->address))
            return error_set(error, STATUS_USAGE, "--hosts has %s twice", address_text(taken).text);
        if (has_port || strcasecmp(taken->host, node->address.host) != 0 ||
            taken->port < node->address.port)
            continue;
        if (taken->port == UINT16_MAX)
            return error_set(error, STATUS_USAGE, "the ports pass 65535; choose a lower --port");
        node->address.port = taken->port + 1;
    }
    // A host's own name often means loopback to the host itself, where no peer could reach it.
    node->listen = node->address;
    if (!address_is_numeric(&node->address) && strcasecmp(node->address.host, "localhost") != 0)
        node->listen = (Address){"0.0.0.0", node->address.port};
    return true;
}

static Bytes short_host(const ClusterNode *node)
{
    return (Bytes){node->address.host, strcspn(node->address.host, ".")};
}

// Nodes keep their numbers unless every host has a name of its own to give.
static void name_after_hosts(Cluster *cluster)
{
    for (NodeIndex index = 0; index < cluster->node_count; index++) {
        Bytes name = short_host(&cluster->nodes[index]);
        if (address_is_numeric(&cluster->nodes[index].address) || cluster_name_fault(name) ||
            bytes_are(name, USER))
            return;
        for (NodeIndex earlier = 0; earlier < index; earlier++)
            if (bytes_equal(name, short_host(&cluster->nodes[earlier])))
                return;
    }
    for (NodeIndex index = 0; index < cluster->node_count; index++)
        cluster->nodes[index].name =
            arena_copy(&cluster->texts, short_host(&cluster->nodes[index])).data;
}

static void name_cluster(Cluster *cluster, const Request *request)
{
    Bytes name = bytes_of_string(request->name ? request->name : request->folder);
    while (name.length && name.data[name.length - 1] == '/')
        name.length--;
    const char *slash = memrchr(name.data, '/', name.length);
    if (slash)
        name = (Bytes){slash + 1, name.length - (size_t)(slash + 1 - name.data)};
    if (!cluster_name_fault(name))
        cluster->name = arena_copy(&cluster->texts, name).data;
}

static bool plan(Cluster *cluster, const Request *request, Error *error)
{
    const char *hosts = request->hosts;
    for (NodeIndex node = 0; node < cluster->node_count; node++) {
        Bytes host = hosts ? take_host(&hosts) : bytes_of_string("127.0.0.1");
        if (!address_node(cluster, node, host, request->port, error))
            return false;
        cluster->nodes[node].workers = (int)request->workers;
    }
    name_after_hosts(cluster);
    name_cluster(cluster, request);
    cluster_add_user(cluster, USER);
    return true;
}

static const char *key_owner(Cluster *cluster, uint32_t index, Key **key)
{
    bool is_node = index < cluster->node_count;
    *key = is_node ? &cluster->nodes[index].key : &cluster->users[0].key;
    return is_node ? cluster->nodes[index].name : cluster->users[0].name;
}

// A failure takes back the keys that it made, so that the command can simply be given again.
static bool write_files(Cluster *cluster, const char *folder, const char *path, Error *error)
{
    uint32_t made = 0;
    Key *key;
    for (; made <= cluster->node_count; made++) {
        const char *name = key_owner(cluster, made, &key);
        if (!keyring_generate(folder, name, key, error))
            break;
    }
    Buffer text = {0};
    cluster_file_format(cluster, &text);
    bool written = made > cluster->node_count && file_write(path, buffer_bytes(&text), 0666, error);
    while (!written && made > 0) {
        buffer_truncate(&text, 0);
        keyring_path(folder, key_owner(cluster, --made, &key), &text);
        unlink(text.data);
    }
    buffer_release(&text);
    return written;
}

static void print_next_steps(const Cluster *cluster, const Request *request, const char *path)
{
    Buffer title = {0};
    drawing_title(cluster, &title);
    printf("Wrote %s and its keys.\n%s\n\n", path, title.data);
    buffer_release(&title);
    if (request->hosts)
        printf("Copy cluster.yaml to each host, with that node's key as keys/NAME.key beside it.\n"
               "Start each there, as in: flexm node --cluster cluster.yaml --name %s\n",
               cluster->nodes[0].name);
    else
        printf("Start it with:  flexm up --cluster %s\n", path);
    printf("Use it with:    flexm run MODEL --cluster %s\n", path);
}

static Status carry_out(const Request *request)
{
    Error error;
    Buffer path = {0};
    bool has_slash = request->folder[strlen(request->folder) - 1] == '/';
    buffer_format(&path, "%s%scluster.yaml", request->folder, has_slash ? "" : "/");
    Cluster *cluster = cluster_new_numbered(request->topology, (uint32_t)request->node_count);
    bool done = plan(cluster, request, &error);
    if (done && lstat(path.data, &(struct stat){0}) == 0)
        done = error_set(&error, STATUS_USAGE,
                         "%s exists already; edit it, or choose another folder", path.data);
    done = done && write_files(cluster, request->folder, path.data, &error);
    if (done)
        print_next_steps(cluster, request, path.data);
    cluster_destroy(cluster);
    buffer_release(&path);
    return done ? STATUS_DONE : error_print(&error);
}

Status command_init(int argc, char **argv)
{
    Request request = {.port = DEFAULT_PORT, .workers = WORKERS_AUTOMATIC};
    const Option options[] = {
        {NULL, "DIR", "Where to write cluster.yaml and keys/", .text = &request.folder,
         .required = true},
        {"topology", "KIND", "democratic, hierarchical or tetrahedral", .choice = &request.topology,
         .choices = TOPOLOGY_NAMES, .required = true},
        {"nodes", "N", "So many nodes on this host, named n1, n2, ...",
         .integer = &request.node_count, .low = 1, .high = CLUSTER_NODE_LIMIT},
        {"hosts", "A,B,...", "A node on each of these hosts, written HOST or HOST:PORT",
         .text = &request.hosts},
        {"port", "P", "The first port on each host (7400)", .integer = &request.port, .low = 1,
         .high = UINT16_MAX},
        {"workers", "N", "Workers on each node (as many as its processors)",
         .integer = &request.workers, .low = 0, .high = CLUSTER_WORKER_LIMIT},
        {"name", "NAME", "The cluster's name (that of DIR)", .text = &request.name},
    };
    const Usage usage = {
        "init", "Writes a new cluster's file, and keys for its nodes and the user 'admin'.",
        "flexm init lab --topology democratic --nodes 3\n"
        "flexm init county --topology hierarchical --hosts hub,east,west",
        options, COUNT_OF(options)};
    Status status;
    if (!options_parse(&usage, argc, argv, &status))
        return status;
    if (!request.folder[0])
        return options_refuse("init", "DIR is empty");
    if (!request.hosts == !request.node_count)
        return options_refuse("init", "give either --nodes N or --hosts A,B,...");
    const char *fault = request.name ? cluster_name_fault(bytes_of_string(request.name)) : NULL;
    if (fault)
        return options_refuse("init", "--name '%s' will not do: %s", request.name, fault);
    for (const char *comma = request.hosts; comma; comma = strchr(comma + (*comma != '\0'), ','))
        request.node_count++;
    if (request.node_count > CLUSTER_NODE_LIMIT)
        return options_refuse("init", "a cluster has at most %d nodes", CLUSTER_NODE_LIMIT);
    return carry_out(&request);
}
