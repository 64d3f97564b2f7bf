// Reads cluster.yaml. Every error has STATUS_USAGE and names the file and line.
#pragma once

#include "topology/cluster.h"

Cluster *cluster_file_read(const char *path, Error *error);

// The same for bytes already read. Relative folders in them start from the folder of `path`.
Cluster *cluster_file_parse(const char *path, Bytes contents, Error *error);
