// A replica's disk in memory, whose syncs, crashes and faults are the test's to decide.
#pragma once

#include <stdint.h>

#include "tertiary-store/disk.h"

typedef struct FakeDisk FakeDisk;

FakeDisk *fake_disk_new(void);
void fake_disk_destroy(FakeDisk *self);
Disk *fake_disk_disk(FakeDisk *self);

bool fake_disk_is_syncing(const FakeDisk *self);
void fake_disk_finish_sync(FakeDisk *self);

// Loses a tail of the unsynced writes; `random` picks how long.
void fake_disk_crash(FakeDisk *self, uint64_t random);
void fake_disk_wipe(FakeDisk *self);

typedef enum {
    FAKE_DISK_SOUND,
    FAKE_DISK_STALLED, // Turns writes away for now.
    FAKE_DISK_FULL,    // Down to its reserve.
    FAKE_DISK_BROKEN,  // Syncs and reopening fail.
} FakeDiskCondition;

void fake_disk_set_condition(FakeDisk *self, FakeDiskCondition condition);
