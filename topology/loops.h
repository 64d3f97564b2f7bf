// The loops that a cluster's live nodes form.
//
// A loop is a ring of siblings in file order, which may hang from a parent. Notices go round the
// ring, up from any member to the parent, and down from the parent to any member.
//
//   democratic    One loop of all nodes, with no parent.
//   hierarchical  Each node is a son of its nearest live ancestor. Those with none form the top
//                 loop, which has no parent.
//   tetrahedral   The three sons of each node form a loop, which goes on without a parent if that
//                 node dies. A node with no live parent, and no live sibling earlier in the file,
//                 hangs by a bridge from the nearest live node earlier in the file.
//
// So every live node can reach every other, whoever has died. The rules look only at a node's own
// kin: a node need not know about deaths far away to find its loops.
#pragma once

#include "topology/cluster.h"

// Names the same loop for all who read the same file, whoever each believes to be alive.
typedef uint32_t LoopId;

// The one loop that hangs from no node. It exists while any node is alive.
#define TOP_LOOP 0U

typedef struct {
    LoopId id;
    NodeIndex parent;         // Alive, or NO_NODE.
    const NodeIndex *members; // Alive, in file order.
    uint32_t member_count;    // At least 1.
    bool is_bridge;           // Exists only to carry its one member over a gap.
} Loop;

enum { LOOPS_PER_NODE_LIMIT = 4 };

typedef struct {
    const Loop *loops[LOOPS_PER_NODE_LIMIT];
    uint32_t count;
} LoopList;

typedef struct Loops Loops;

// Starts with every node alive. The cluster must outlive the loops.
Loops *loops_new(const Cluster *cluster);
void loops_destroy(Loops *self);

// Forms the loops anew from one flag per node, in time proportional to the nodes and with no
// allocation. Any Loop given out earlier is void.
void loops_update(Loops *self, const bool *alive);

// Every id is below this.
LoopId loops_id_limit(const Loops *self);

// Gives NULL if no live node is on such a loop.
const Loop *loops_find(const Loops *self, LoopId id);

// The loops that a node is a member of, and those that hang from it. A dead node has none.
LoopList loops_of_member(const Loops *self, NodeIndex node);
LoopList loops_of_parent(const Loops *self, NodeIndex node);

// The member after or before `node`, which need not be one itself. A lone member follows itself.
NodeIndex loop_next(const Loop *loop, NodeIndex node);
NodeIndex loop_previous(const Loop *loop, NodeIndex node);

bool loop_has_member(const Loop *loop, NodeIndex node);
