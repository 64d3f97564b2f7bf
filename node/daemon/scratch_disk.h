// A replica's disk for a cluster that lasts one run. Its file has no name, so it vanishes with the
// process however that ends, where RocksDB's folder would stay on a host that nobody revisits.
#pragma once

#include "tertiary-store/disk.h"

// The file takes its room from `folder`'s file system.
Disk *scratch_disk_open(const char *folder, Error *error);
void scratch_disk_close(Disk *disk);

// Becomes readable when a sync ends, as rocks_disk_descriptor does.
int scratch_disk_descriptor(const Disk *disk);
