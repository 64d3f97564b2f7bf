#include "topology/tetrahedron.h"

// A layer is a triangle, filled row by row: the row is j + k, and k counts along it.

static uint32_t nodes_above_layer(uint32_t layer)
{
    return layer * (layer + 1) * (layer + 2) / 6;
}

static uint32_t nodes_above_row(uint32_t row)
{
    return row * (row + 1) / 2;
}

uint32_t tetrahedron_layer(TetrahedronPlace place)
{
    return place.steps[0] + place.steps[1] + place.steps[2];
}

NodeIndex tetrahedron_node(TetrahedronPlace place)
{
    return nodes_above_layer(tetrahedron_layer(place)) +
           nodes_above_row(place.steps[1] + place.steps[2]) + place.steps[2];
}

TetrahedronPlace tetrahedron_place(NodeIndex node)
{
    uint32_t layer = 0;
    while (nodes_above_layer(layer + 1) <= node)
        layer++;
    uint32_t in_layer = node - nodes_above_layer(layer);
    uint32_t row = 0;
    while (nodes_above_row(row + 1) <= in_layer)
        row++;
    uint32_t in_row = in_layer - nodes_above_row(row);
    return (TetrahedronPlace){{layer - row, row - in_row, in_row}};
}

TetrahedronPlace tetrahedron_next(TetrahedronPlace place)
{
    uint32_t i = place.steps[0], j = place.steps[1], k = place.steps[2];
    if (j > 0)
        return (TetrahedronPlace){{i, j - 1, k + 1}};
    if (i > 0)
        return (TetrahedronPlace){{i - 1, k + 1, 0}};
    return (TetrahedronPlace){{k + 1, 0, 0}};
}

NodeIndex tetrahedron_son(TetrahedronPlace place, int axis)
{
    place.steps[axis]++;
    return tetrahedron_node(place);
}

NodeIndex tetrahedron_parent(TetrahedronPlace place, int axis)
{
    if (place.steps[axis] == 0)
        return NO_NODE;
    place.steps[axis]--;
    return tetrahedron_node(place);
}
