// Reads and writes cluster.yaml. Every error has STATUS_USAGE and names the file and line.
#pragma once

#include "topology/cluster.h"

Cluster *cluster_file_read(const char *path, Error *error);

// The same for bytes already read. Relative folders in them start from the folder of `path`.
Cluster *cluster_file_parse(const char *path, Bytes contents, Error *error);

// Appends a file for a new cluster: all but its nodes' folders and metrics, and keep_jobs_days.
void cluster_file_format(const Cluster *cluster, Buffer *out);
