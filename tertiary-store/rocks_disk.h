// A replica's disk, in RocksDB. Syncs run on a thread of their own; all calls come from one other.
#pragma once

#include "tertiary-store/disk.h"

// Whether `folder` holds a store. A node that has one should open it whatever the cluster file
// says, since editing the file does not end a membership.
bool rocks_disk_exists(const char *folder);

// Makes the folder and its parents if need be. A newer format is refused, untouched.
Disk *rocks_disk_open(const char *folder, Error *error);

// For one who will soon close it, and may well open it again. Such a disk makes no new table file
// at most openings, and finishes its compactions before it closes.
Disk *rocks_disk_open_briefly(const char *folder, Error *error);

void rocks_disk_close(Disk *disk);

// Becomes readable when a sync ends. Poll it and call store_advance, which also clears it.
int rocks_disk_descriptor(const Disk *disk);
