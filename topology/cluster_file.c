#include "topology/cluster_file.h"

#include <stdlib.h>

#include "common/file.h"
#include "common/memory.h"
#include "common/number.h"
#include "topology/document.h"

enum { FILE_BYTES_LIMIT = 4 << 20, KEEP_JOBS_DAYS_LIMIT = 36500 };

enum { TOP_NAME, TOP_TOPOLOGY, TOP_NODES, TOP_USERS, TOP_KEEP_JOBS_DAYS, TOP_FIELD_COUNT };

static const Field TOP_FIELDS[TOP_FIELD_COUNT] = {
    [TOP_NAME] = {"name", true},
    [TOP_TOPOLOGY] = {"topology", true},
    [TOP_NODES] = {"nodes", true},
    [TOP_USERS] = {"users", false},
    [TOP_KEEP_JOBS_DAYS] = {"keep_jobs_days", false},
};

// A user has the first two of a node's fields.
enum {
    NAME,
    KEY,
    USER_FIELD_COUNT,
    ADDRESS = USER_FIELD_COUNT,
    LISTEN,
    STORE,
    WORKERS,
    PARENT,
    DATA,
    MEMORY,
    METRICS,
    NODE_FIELD_COUNT,
};

static const Field ENTRY_FIELDS[NODE_FIELD_COUNT] = {
    [NAME] = {"name", true},        [KEY] = {"key", true},      [ADDRESS] = {"address", true},
    [LISTEN] = {"listen", false},   [STORE] = {"store", false}, [WORKERS] = {"workers", false},
    [PARENT] = {"parent", false},   [DATA] = {"data", false},   [MEMORY] = {"memory", false},
    [METRICS] = {"metrics", false},
};

// A node or a user, as written.
typedef struct {
    Item values[NODE_FIELD_COUNT];
    Key key;
} Entry;

typedef struct {
    Document document;
    Cluster *cluster;
    Entry *entries; // The nodes, then the users.
    size_t entry_count;
} Reader;

static bool read_name(Document *document, Item item, Bytes *name)
{
    if (!document_text(document, item, "name", name))
        return false;
    const char *fault = cluster_name_fault(*name);
    return !fault || document_refuse(document, item, "'%s' will not do: %s",
                                     item_quotation(item).text, fault);
}

static bool read_key(Document *document, Item item, Key *key)
{
    return key_parse(item_text(item), key) ||
           document_refuse(document, item,
                           "this is not a public key: that is %d characters in straight double "
                           "quotes, as 'flexm keygen' prints it",
                           KEY_TEXT_LENGTH);
}

// Nodes and users share one folder of key files, and a key must say who is speaking.
static bool check_unique(Reader *self, const Entry *entry)
{
    Item name = entry->values[NAME];
    for (const Entry *earlier = self->entries; earlier < entry; earlier++) {
        Item earlier_name = earlier->values[NAME];
        if (bytes_equal(item_text(name), item_text(earlier_name)))
            return document_refuse(&self->document, name,
                                   "the name '%s' is repeated; it is also on line %u",
                                   item_text(name).data, item_line(earlier_name));
        if (key_equal(&entry->key, &earlier->key))
            return document_refuse(&self->document, entry->values[KEY],
                                   "this key is repeated; '%s' has it on line %u",
                                   item_text(earlier_name).data, item_line(earlier->values[KEY]));
    }
    return true;
}

static const Entry *read_entry(Reader *self, Item item, const char *what, size_t field_count)
{
    Document *document = &self->document;
    Entry *entry = &self->entries[self->entry_count++];
    Bytes name;
    bool is_good =
        document_fields(document, item, what, ENTRY_FIELDS, field_count, entry->values) &&
        read_name(document, entry->values[NAME], &name) &&
        read_key(document, entry->values[KEY], &entry->key) && check_unique(self, entry);
    return is_good ? entry : NULL;
}

static bool read_address(Document *document, Item item, const char *field, Address *address)
{
    Bytes text;
    if (!document_text(document, item, field, &text))
        return false;
    const char *fault = address_parse(text, 0, address);
    return !fault || document_refuse(document, item, "'%s' is not an address: %s",
                                     item_quotation(item).text, fault);
}

static bool read_metrics(Document *document, Item item, Address *address)
{
    Bytes text;
    if (!document_text(document, item, "metrics", &text))
        return false;
    const char *fault = address_parse_or_port(text, address);
    return !fault ||
           document_refuse(document, item, "'metrics' takes PORT or HOST:PORT, not '%s': %s",
                           item_quotation(item).text, fault);
}

static bool read_addresses(Reader *self, const Entry *entry, ClusterNode *node)
{
    Document *document = &self->document;
    Item item = entry->values[ADDRESS];
    if (!read_address(document, item, "address", &node->address))
        return false;
    if (address_is_wildcard(&node->address))
        return document_refuse(document, item,
                               "peers cannot dial %s; give the host's own address here, and this "
                               "one as 'listen'",
                               node->address.host);
    for (NodeIndex i = 0; &self->cluster->nodes[i] < node; i++) {
        const ClusterNode *earlier = &self->cluster->nodes[i];
        if (address_equal(&earlier->address, &node->address))
            return document_refuse(document, item,
                                   "the address %s is repeated; '%s' has it on line %u",
                                   address_text(&node->address).text, earlier->name,
                                   item_line(self->entries[i].values[ADDRESS]));
    }
    node->listen = node->address;
    return !entry->values[LISTEN] ||
           read_address(document, entry->values[LISTEN], "listen", &node->listen);
}

static bool read_data_folder(Reader *self, Item item, ClusterNode *node)
{
    Bytes text = {0};
    if (item && !document_text(&self->document, item, "data", &text))
        return false;
    if (item && text.data[0] == '~')
        return document_refuse(&self->document, item,
                               "only a shell knows '~'; write the folder's path in full");
    Buffer path = {0};
    if (!item)
        buffer_format(&path, "%s/data/%s", self->cluster->folder, node->name);
    else if (text.data[0] == '/')
        buffer_append_string(&path, text.data);
    else
        buffer_format(&path, "%s/%s", self->cluster->folder, text.data);
    node->data = arena_copy(&self->cluster->texts, buffer_bytes(&path)).data;
    buffer_release(&path);
    return true;
}

static bool read_memory(Document *document, Item item, uint64_t *bytes)
{
    // A smaller number is surely one whose unit was forgotten.
    enum { LEAST_BYTES = 1 << 20 };
    Bytes text;
    if (!document_text(document, item, "memory", &text))
        return false;
    return (number_parse_size(text.data, bytes) && *bytes >= LEAST_BYTES) ||
           document_refuse(document, item,
                           "'memory' must be a size of 1M or more, such as 512M or 16G, not '%s'",
                           item_quotation(item).text);
}

static bool read_node(Reader *self, Item item)
{
    const Entry *entry = read_entry(self, item, "a node", NODE_FIELD_COUNT);
    if (!entry)
        return false;
    Document *document = &self->document;
    const Item *values = entry->values;
    ClusterNode *node = cluster_add_node(self->cluster, item_text(values[NAME]).data);
    node->key = entry->key;
    return read_addresses(self, entry, node) &&
           (!values[STORE] || document_flag(document, values[STORE], "store", &node->store)) &&
           (!values[WORKERS] || document_whole_number(document, values[WORKERS], "workers",
                                                      CLUSTER_WORKER_LIMIT, &node->workers)) &&
           (!values[MEMORY] || read_memory(document, values[MEMORY], &node->memory_bytes)) &&
           (!values[METRICS] || read_metrics(document, values[METRICS], &node->metrics)) &&
           read_data_folder(self, values[DATA], node);
}

static bool read_user(Reader *self, Item item)
{
    const Entry *entry = read_entry(self, item, "a user", USER_FIELD_COUNT);
    if (entry)
        cluster_add_user(self->cluster, item_text(entry->values[NAME]).data)->key = entry->key;
    return entry != NULL;
}

static bool read_parent(Reader *self, Item item, NodeIndex *parent)
{
    const Cluster *cluster = self->cluster;
    if (cluster->topology != TOPOLOGY_HIERARCHICAL)
        return document_refuse(&self->document, item,
                               "'parent' belongs to the hierarchical topology, and this one is %s",
                               topology_name(cluster->topology));
    Bytes name;
    if (!document_text(&self->document, item, "parent", &name))
        return false;
    *parent = cluster_find_node(cluster, name);
    if (*parent != NO_NODE)
        return true;
    Buffer suggestion = {0};
    cluster_suggest_node(cluster, name, &suggestion);
    document_complain(&self->document, item, "unknown parent '%s'%s", item_quotation(item).text,
                      buffer_string(&suggestion));
    buffer_release(&suggestion);
    return false;
}

static bool refuse_cycle(Reader *self, NodeIndex start)
{
    enum { SHOWN_BYTES = 200 };
    const ClusterNode *nodes = self->cluster->nodes;
    Buffer path = {0};
    NodeIndex node = start;
    do {
        buffer_format(&path, "%s -> ", nodes[node].name);
        node = nodes[node].parent;
    } while (node != start && path.length < SHOWN_BYTES);
    document_complain(&self->document, self->entries[start].values[PARENT],
                      "the parents form a cycle: %s%s", path.data,
                      node == start ? nodes[start].name : "...");
    buffer_release(&path);
    return false;
}

// Links are added one at a time, so a cycle is found at the link that closes it.
static bool link_parents(Reader *self)
{
    ClusterNode *nodes = self->cluster->nodes;
    for (NodeIndex node = 0; node < self->cluster->node_count; node++) {
        Item item = self->entries[node].values[PARENT];
        if (item && !read_parent(self, item, &nodes[node].parent))
            return false;
        for (NodeIndex above = nodes[node].parent; above != NO_NODE; above = nodes[above].parent)
            if (above == node)
                return refuse_cycle(self, node);
    }
    return true;
}

static bool check_store(Reader *self, Item nodes)
{
    for (NodeIndex node = 0; node < self->cluster->node_count; node++)
        if (self->cluster->nodes[node].store)
            return true;
    return document_refuse(&self->document, nodes,
                           "no node holds the store; give one node, or three, 'store: true'");
}

static bool read_entries(Reader *self, Item nodes, Item users)
{
    Document *document = &self->document;
    size_t node_count = 0, user_count = 0;
    if (!document_list(document, nodes, "nodes", CLUSTER_NODE_LIMIT, &node_count) ||
        (users && !document_list(document, users, "users", CLUSTER_USER_LIMIT, &user_count)))
        return false;
    if (node_count == 0)
        return document_refuse(document, nodes, "a cluster needs at least one node");
    self->entries = memory_new(node_count + user_count, sizeof *self->entries);
    for (size_t i = 0; i < node_count; i++)
        if (!read_node(self, document_list_item(document, nodes, i)))
            return false;
    for (size_t i = 0; i < user_count; i++)
        if (!read_user(self, document_list_item(document, users, i)))
            return false;
    return link_parents(self) && check_store(self, nodes);
}

static bool read_topology(Document *document, Item item, Topology *topology)
{
    Bytes text;
    return document_text(document, item, "topology", &text) &&
           (topology_parse(text, topology) ||
            document_refuse(document, item,
                            "unknown topology '%s'; it is democratic, hierarchical or tetrahedral",
                            item_quotation(item).text));
}

static bool read_days(Document *document, Item item, double *days)
{
    Bytes text;
    if (!document_text(document, item, "keep_jobs_days", &text))
        return false;
    const char *rest = number_parse_positive(text.data, days);
    return (rest && !*rest && *days <= KEEP_JOBS_DAYS_LIMIT) ||
           document_refuse(document, item,
                           "'keep_jobs_days' must be a number above 0 and up to %d, not '%s'",
                           KEEP_JOBS_DAYS_LIMIT, item_quotation(item).text);
}

// The folder is made absolute, so that paths hold in a process that works elsewhere.
static void note_place(Cluster *cluster, const char *path)
{
    Buffer folder = {0};
    path_beside(&folder, path, ".");
    char *absolute = realpath(folder.data, NULL);
    cluster->path = arena_copy(&cluster->texts, bytes_of_string(path)).data;
    cluster->folder =
        arena_copy(&cluster->texts, bytes_of_string(absolute ? absolute : folder.data)).data;
    free(absolute);
    buffer_release(&folder);
}

static bool read_cluster(Reader *self, Item top)
{
    Document *document = &self->document;
    Item values[TOP_FIELD_COUNT];
    Bytes name;
    Topology topology = TOPOLOGY_DEMOCRATIC;
    if (!document_fields(document, top, "the cluster", TOP_FIELDS, TOP_FIELD_COUNT, values) ||
        !read_name(document, values[TOP_NAME], &name) ||
        !read_topology(document, values[TOP_TOPOLOGY], &topology))
        return false;
    self->cluster = cluster_new(name.data, topology);
    note_place(self->cluster, document->path);
    Item days = values[TOP_KEEP_JOBS_DAYS];
    return (!days || read_days(document, days, &self->cluster->keep_jobs_days)) &&
           read_entries(self, values[TOP_NODES], values[TOP_USERS]);
}

Cluster *cluster_file_parse(const char *path, Bytes contents, Error *error)
{
    Reader reader = {0};
    Item top = document_load(&reader.document, path, contents, error);
    if (!top || !read_cluster(&reader, top)) {
        cluster_destroy(reader.cluster);
        reader.cluster = NULL;
    }
    free(reader.entries);
    document_release(&reader.document);
    return reader.cluster;
}

Cluster *cluster_file_read(const char *path, Error *error)
{
    Buffer contents = {0};
    Cluster *cluster = file_read(path, FILE_BYTES_LIMIT, &contents, error)
                           ? cluster_file_parse(path, buffer_bytes(&contents), error)
                           : NULL;
    buffer_release(&contents);
    return cluster;
}
