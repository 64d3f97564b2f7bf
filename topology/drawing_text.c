#include "topology/drawing.h"

#include "topology/loops.h"

enum { LINE_WIDTH = 100 };

void drawing_title(const Cluster *cluster, Buffer *out)
{
    uint32_t store_count = 0;
    for (NodeIndex node = 0; node < cluster->node_count; node++)
        store_count += cluster->nodes[node].store;
    buffer_format(out, "%s: %s, %u node%s (%u with the store), %u user%s", cluster->name,
                  topology_name(cluster->topology), cluster->node_count,
                  cluster->node_count == 1 ? "" : "s", store_count, cluster->user_count,
                  cluster->user_count == 1 ? "" : "s");
}

static int wider(int width, const char *text)
{
    int length = (int)strlen(text);
    return length > width ? length : width;
}

static void draw_nodes(const Cluster *cluster, int name_width, Buffer *out)
{
    int address_width = wider(0, "address");
    for (NodeIndex node = 0; node < cluster->node_count; node++)
        address_width = wider(address_width, address_text(&cluster->nodes[node].address).text);
    buffer_format(out, "%-*s  %-*s  workers  store\n", name_width, "node", address_width,
                  "address");
    for (NodeIndex index = 0; index < cluster->node_count; index++) {
        const ClusterNode *node = &cluster->nodes[index];
        buffer_format(out, "%-*s  %-*s  ", name_width, node->name, address_width,
                      address_text(&node->address).text);
        if (node->workers == WORKERS_AUTOMATIC)
            buffer_format(out, "%7s", "auto");
        else
            buffer_format(out, "%7d", node->workers);
        buffer_append_string(out, node->store ? "  yes\n" : "\n");
    }
}

// The ring ends where it began, unless it is one node.
static void draw_loop(const Cluster *cluster, const Loop *loop, int name_width, Buffer *out)
{
    size_t line_start = out->length;
    buffer_format(out, "%-*s  %s", name_width,
                  loop->parent == NO_NODE ? "-" : cluster->nodes[loop->parent].name,
                  cluster->nodes[loop->members[0]].name);
    for (uint32_t i = 1; i <= loop->member_count && loop->member_count > 1; i++) {
        const char *name = cluster->nodes[loop->members[i % loop->member_count]].name;
        if (out->length - line_start + strlen(" -> ") + strlen(name) > LINE_WIDTH) {
            line_start = out->length + 1;
            buffer_format(out, "\n%*s", name_width + 1, "");
        }
        buffer_format(out, " -> %s", name);
    }
    buffer_append_byte(out, '\n');
}

void drawing_text(const Cluster *cluster, Buffer *out)
{
    int name_width = wider(0, "parent");
    for (NodeIndex node = 0; node < cluster->node_count; node++)
        name_width = wider(name_width, cluster->nodes[node].name);

    drawing_title(cluster, out);
    buffer_append_string(out, "\n\n");
    draw_nodes(cluster, name_width, out);

    buffer_format(out, "\n%-*s  loop\n", name_width, "parent");
    Loops *loops = loops_new(cluster);
    for (LoopId id = 0; id < loops_id_limit(loops); id++) {
        const Loop *loop = loops_find(loops, id);
        if (loop)
            draw_loop(cluster, loop, name_width, out);
    }
    loops_destroy(loops);
}
