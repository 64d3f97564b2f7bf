// What a replica needs of its disk: an ordered map whose writes are seen at once, and last only
// once synced. A crash loses some tail of the unsynced writes, each whole.
#pragma once

#include "common/buffer.h"
#include "common/error.h"

typedef struct Disk Disk;

typedef struct {
    Bytes key;
    Bytes value;
    bool erases;
} DiskChange;

typedef enum {
    DISK_OK,
    DISK_MISSING, // From get.
    DISK_BUSY,    // From write: nothing was written, so try later. From poll_sync: not yet.
    DISK_FAILED,  // The error says why. After a write or a sync, the disk must be reopened.
} DiskResult;

// Gives false to stop. It may read the disk, but not write to it.
typedef bool DiskVisitor(void *context, Bytes key, Bytes value);

// An implementation starts its own struct with this one.
struct Disk {
    // Replaces the contents of `value`.
    DiskResult (*get)(Disk *self, Bytes key, Buffer *value, Error *error);

    // Visits the keys from `from` up to but not including `to`, in order of bytes.
    DiskResult (*scan)(Disk *self, Bytes from, Bytes to, DiskVisitor *visit, void *context,
                       Error *error);

    DiskResult (*write)(Disk *self, const DiskChange *changes, size_t count, Error *error);

    // Starts to sync all that has been written so far. One sync runs at a time.
    void (*start_sync)(Disk *self);
    DiskResult (*poll_sync)(Disk *self, Error *error);

    // True when what room is left must be kept for deletions and the disk's own housekeeping.
    bool (*is_full)(Disk *self);

    // Starts, in the background, to give the room of erased rows back to the file system.
    void (*reclaim)(Disk *self);

    // As a crash and a restart would. Until it succeeds, nothing else may be called.
    bool (*reopen)(Disk *self, Error *error);
};
