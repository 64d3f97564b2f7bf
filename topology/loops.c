// A loop's id says where it hangs: 0 is the top loop, 1 + n holds the sons of node n, and
// 1 + node_count + n is the bridge that hangs from node n.
#include "topology/loops.h"

#include <stdlib.h>

#include "common/memory.h"
#include "topology/tetrahedron.h"

#define NO_LOOP UINT32_MAX

struct Loops {
    const Cluster *cluster;
    Loop *loops; // By id. One with no members does not exist at present.
    LoopId id_limit;
    NodeIndex *members; // Room for the members of all loops.
    uint32_t members_used;
    LoopId *homes; // By node: the top loop, bridge or hierarchy's loop that it is or would be on.
};

static LoopId sons_of(NodeIndex node)
{
    return 1 + node;
}

static LoopId bridge_from(const Loops *self, NodeIndex node)
{
    return 1 + self->cluster->node_count + node;
}

// Members go into the newest loop, so each must be filled before the next is opened.
static Loop *open_loop(Loops *self, LoopId id, NodeIndex parent)
{
    self->loops[id] =
        (Loop){.id = id, .parent = parent, .members = &self->members[self->members_used]};
    return &self->loops[id];
}

static void add_member(Loops *self, Loop *loop, NodeIndex node)
{
    self->members[self->members_used++] = node;
    loop->member_count++;
}

// Finds the loop under a node's nearest live ancestor, and notes it for the dead ones on the way,
// so that a long line of them is climbed only once.
static void settle_home(Loops *self, const bool *alive, NodeIndex node)
{
    const ClusterNode *nodes = self->cluster->nodes;
    NodeIndex top = node;
    while (self->homes[top] == NO_LOOP && nodes[top].parent != NO_NODE && !alive[nodes[top].parent])
        top = nodes[top].parent;
    if (self->homes[top] == NO_LOOP)
        self->homes[top] = nodes[top].parent == NO_NODE ? TOP_LOOP : sons_of(nodes[top].parent);
    for (; node != top; node = nodes[node].parent)
        self->homes[node] = self->homes[top];
}

// A democracy is a hierarchy in which every node is a root.
static void form_hierarchy(Loops *self, const bool *alive)
{
    uint32_t node_count = self->cluster->node_count;
    for (NodeIndex node = 0; node < node_count; node++) {
        settle_home(self, alive, node);
        self->loops[self->homes[node]].member_count += alive[node];
    }
    for (LoopId id = 0; id < self->id_limit; id++) {
        uint32_t room = self->loops[id].member_count;
        open_loop(self, id, id == TOP_LOOP ? NO_NODE : id - 1);
        self->members_used += room;
    }
    for (NodeIndex node = 0; node < node_count; node++) {
        if (!alive[node])
            continue;
        Loop *loop = &self->loops[self->homes[node]];
        self->members[loop->members - self->members + loop->member_count++] = node;
    }
}

// Relies on the parents' loops being formed already.
static bool has_earlier_kin(const Loops *self, TetrahedronPlace place, NodeIndex node)
{
    for (int axis = 0; axis < TETRAHEDRON_AXES; axis++) {
        NodeIndex parent = tetrahedron_parent(place, axis);
        if (parent == NO_NODE)
            continue;
        const Loop *loop = &self->loops[sons_of(parent)];
        if (loop->parent != NO_NODE || loop->members[0] < node)
            return true;
    }
    return false;
}

static void hang_from_earlier(Loops *self, NodeIndex node, NodeIndex earlier)
{
    LoopId id = earlier == NO_NODE ? TOP_LOOP : bridge_from(self, earlier);
    Loop *loop = open_loop(self, id, earlier);
    loop->is_bridge = earlier != NO_NODE;
    add_member(self, loop, node);
    self->homes[node] = id;
}

static void form_tetrahedron(Loops *self, const bool *alive)
{
    uint32_t node_count = self->cluster->node_count;
    NodeIndex latest_alive = NO_NODE;
    TetrahedronPlace place = TETRAHEDRON_APEX;
    for (NodeIndex node = 0; node < node_count; node++, place = tetrahedron_next(place)) {
        Loop *sons = open_loop(self, sons_of(node), alive[node] ? node : NO_NODE);
        for (int axis = 0; axis < TETRAHEDRON_AXES; axis++) {
            NodeIndex son = tetrahedron_son(place, axis);
            if (son < node_count && alive[son])
                add_member(self, sons, son);
        }
        if (!alive[node])
            continue;
        if (!has_earlier_kin(self, place, node))
            hang_from_earlier(self, node, latest_alive);
        latest_alive = node;
    }
}

void loops_update(Loops *self, const bool *alive)
{
    memset(self->loops, 0, self->id_limit * sizeof *self->loops);
    self->members_used = 0;
    for (NodeIndex node = 0; node < self->cluster->node_count; node++)
        self->homes[node] = NO_LOOP;
    if (self->cluster->topology == TOPOLOGY_TETRAHEDRAL)
        form_tetrahedron(self, alive);
    else
        form_hierarchy(self, alive);
}

Loops *loops_new(const Cluster *cluster)
{
    uint32_t node_count = cluster->node_count;
    bool is_tetrahedral = cluster->topology == TOPOLOGY_TETRAHEDRAL;
    Loops *self = memory_new(1, sizeof *self);
    self->cluster = cluster;
    self->id_limit = 1;
    if (cluster->topology != TOPOLOGY_DEMOCRATIC)
        self->id_limit += is_tetrahedral ? 2 * node_count : node_count;
    self->loops = memory_new(self->id_limit, sizeof *self->loops);
    self->members =
        memory_new(node_count, (is_tetrahedral ? LOOPS_PER_NODE_LIMIT : 1) * sizeof(NodeIndex));
    self->homes = memory_new(node_count, sizeof *self->homes);

    bool *alive = memory_new(node_count, sizeof *alive);
    memset(alive, true, node_count * sizeof *alive);
    loops_update(self, alive);
    free(alive);
    return self;
}

void loops_destroy(Loops *self)
{
    if (!self)
        return;
    free(self->loops);
    free(self->members);
    free(self->homes);
    free(self);
}

LoopId loops_id_limit(const Loops *self)
{
    return self->id_limit;
}

const Loop *loops_find(const Loops *self, LoopId id)
{
    return id < self->id_limit && self->loops[id].member_count ? &self->loops[id] : NULL;
}

static void list_if_member(LoopList *list, const Loop *loop, NodeIndex node)
{
    if (loop && loop_has_member(loop, node))
        list->loops[list->count++] = loop;
}

LoopList loops_of_member(const Loops *self, NodeIndex node)
{
    LoopList list = {0};
    if (self->cluster->topology == TOPOLOGY_TETRAHEDRAL) {
        TetrahedronPlace place = tetrahedron_place(node);
        for (int axis = TETRAHEDRON_AXES - 1; axis >= 0; axis--) {
            NodeIndex parent = tetrahedron_parent(place, axis);
            if (parent != NO_NODE)
                list_if_member(&list, loops_find(self, sons_of(parent)), node);
        }
    }
    list_if_member(&list, loops_find(self, self->homes[node]), node);
    return list;
}

LoopList loops_of_parent(const Loops *self, NodeIndex node)
{
    LoopList list = {0};
    const LoopId ids[] = {sons_of(node), bridge_from(self, node)};
    for (size_t i = 0; i < COUNT_OF(ids); i++) {
        const Loop *loop = loops_find(self, ids[i]);
        if (loop && loop->parent == node)
            list.loops[list.count++] = loop;
    }
    return list;
}

static uint32_t members_before(const Loop *loop, NodeIndex node)
{
    uint32_t low = 0, high = loop->member_count;
    while (low < high) {
        uint32_t middle = low + (high - low) / 2;
        if (loop->members[middle] < node)
            low = middle + 1;
        else
            high = middle;
    }
    return low;
}

NodeIndex loop_next(const Loop *loop, NodeIndex node)
{
    uint32_t position = members_before(loop, node + 1);
    return loop->members[position < loop->member_count ? position : 0];
}

NodeIndex loop_previous(const Loop *loop, NodeIndex node)
{
    uint32_t position = members_before(loop, node);
    return loop->members[(position ? position : loop->member_count) - 1];
}

bool loop_has_member(const Loop *loop, NodeIndex node)
{
    uint32_t position = members_before(loop, node);
    return position < loop->member_count && loop->members[position] == node;
}
