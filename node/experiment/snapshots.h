// A task's pictures on their way to --out: the first that the model shows, as picture-001.svg and
// so on, and the screen as the run left it, as picture.svg.
#pragma once

#include "node/experiment/entry.h"
#include "node/experiment/folder.h"
#include "node/library/simulation.h"

enum { SNAPSHOT_LIMIT = 100, SNAPSHOTS_LIMIT_BYTES = 32 << 20 };

// A zeroed one is ready.
typedef struct {
    uint64_t shown_count;
    uint64_t kept_count;
    size_t kept_bytes;
} Snapshots;

// On the worker: the model has shown a picture, and the model has ended.
void snapshots_note(Snapshots *self, Simulation *simulation, EntryWriter *writer);
void snapshots_finish(const Snapshots *self, Simulation *simulation, EntryWriter *writer);

// On the client: an ENTRY_PICTURE has come.
bool snapshots_file(Folder *folder, const Entry *entry, Error *error);
