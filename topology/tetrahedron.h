// Places in a tetrahedron, which nodes fill in layers of 1, 3, 6, 10, ... in file order.
#pragma once

#include "topology/cluster.h"

enum { TETRAHEDRON_AXES = 3 };

// The steps (i, j, k) from the apex. Their sum is the layer.
typedef struct {
    uint32_t steps[TETRAHEDRON_AXES];
} TetrahedronPlace;

#define TETRAHEDRON_APEX ((TetrahedronPlace){{0, 0, 0}})

uint32_t tetrahedron_layer(TetrahedronPlace place);
NodeIndex tetrahedron_node(TetrahedronPlace place);
TetrahedronPlace tetrahedron_place(NodeIndex node);

// The place of the next node in the file.
TetrahedronPlace tetrahedron_next(TetrahedronPlace place);

// The node one step down an axis, which may lie beyond the end of the file. The axes give the sons
// in file order.
NodeIndex tetrahedron_son(TetrahedronPlace place, int axis);

// The node one step up an axis, or NO_NODE.
NodeIndex tetrahedron_parent(TetrahedronPlace place, int axis);
