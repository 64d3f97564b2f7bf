// A cluster's loops as a person would look at them, with every node alive.
#pragma once

#include "topology/cluster.h"

// A table of the nodes, then a line for each loop.
void drawing_text(const Cluster *cluster, Buffer *out);

// A picture that stands alone.
void drawing_svg(const Cluster *cluster, Buffer *out);

// One line, such as "county: hierarchical, 3 nodes (1 with the store), 1 user".
void drawing_title(const Cluster *cluster, Buffer *out);
