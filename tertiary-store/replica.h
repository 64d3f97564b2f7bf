// The side of a store node that owns the disk. No reply leaves until everything written before it
// has been synced, so whatever a replica has said, of data or of its view, survives a crash.
#pragma once

#include <sys/queue.h>

#include "tertiary-store/core.h"
#include "tertiary-store/ledger.h"

// How far this replica has read another's log.
typedef struct {
    NodeName node;
    uint64_t disk_id;
    uint64_t position;
} Bookmark;

typedef struct Replica {
    Store *store;
    Ledger ledger;

    // These are kept on disk, with the view. Set `is_unsaved` after changing one.
    uint64_t disk_id;
    uint64_t incarnation;
    uint64_t settled_epoch;
    Bookmark bookmarks[STORE_MEMBER_LIMIT];
    size_t bookmark_count;
    bool is_unsaved;
    uint64_t saved_view_serial;

    uint64_t generation;       // Goes up when the disk is reopened, which may lose recent writes.
    uint64_t prepare_until_ms; // A spare copies the store until then.
    uint64_t cut;
    uint64_t cut_position;

    bool was_full;  // When last asked to take something.
    Buffer failure; // Not empty while the disk is out of use.
    uint64_t retry_ms;
    uint64_t quiet_until_ms; // Keeps a lasting trouble from flooding the log.

    bool is_syncing;
    uint64_t syncing_count; // Of the ledger's writes.
    uint64_t synced_count;
    uint64_t incarnation_count; // The writes up to the one that saved the incarnation.
    STAILQ_HEAD(, HeldReply) held;
    size_t held_bytes;
} Replica;

Replica *replica_new(Store *store, Disk *disk, Error *error);
void replica_destroy(Replica *self);

// Takes NULL, for a node with no disk.
ReplicaState replica_state(const Replica *self);

// As above, but it does not count until a crash could not undo that. People act on this one, as by
// replacing the next disk.
ReplicaState replica_lasting_state(const Replica *self);

// Makes a replica that has caught up count.
void replica_set_incarnation(Replica *self, uint64_t incarnation);

// Work on the ledger goes between these two. The first gives false if the disk is out of use; the
// second, if the work may not all have been done, leaving the reason in the ledger's rows.
bool replica_begin(Replica *self);
bool replica_end(Replica *self);

bool replica_has_room(Replica *self);

// Whether there is room to hold another reply. Tells `node` if the disk is being slow.
bool replica_can_reply(Replica *self, const char *node);

// Sends the reply once all that has been written is synced.
void replica_reply(Replica *self, const char *node, uint64_t call, const Reply *reply);

// The first sends the replies whose sync has ended; the second starts the next sync.
void replica_start_turn(Replica *self);
void replica_end_turn(Replica *self);
uint64_t replica_wake_ms(const Replica *self);
