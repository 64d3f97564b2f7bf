// One replica's entries, and the books that it keeps about them: a log of their keys in order of
// arrival, which other replicas read to find what they lack; when each blob was last used; and
// what it wants, because a record reaches it or its own copy is damaged.
//
// Errors stick in `rows`. Where one step takes several writes, they are ordered so that a crash
// between any two does no harm.
#pragma once

#include "tertiary-store/entry.h"
#include "tertiary-store/rows.h"

enum { RECENT_SLOTS = 1 << 14 };

typedef struct {
    Rows rows;
    uint64_t wall_ms;     // Kept up to date by the owner.
    uint64_t log_end;     // The position of the next entry. Positions start at 1 and have gaps.
    uint64_t log_ceiling; // Those below are set aside on disk, so that none is ever used twice.
    bool is_purging;      // Some deleted entries are still on disk.
    bool may_have_wants;
    Buffer living_path; // A path lately found not to be deleted: most keys are near the last.
    Buffer purged_key;  // How far the present purge has got.

    // The checksums of some entries lately added. Most of what the others' logs show has just
    // arrived here too, and this saves looking for it on disk.
    char (*recent)[CHECKSUM_BYTES];
} Ledger;

void ledger_load(Ledger *self);
void ledger_release(Ledger *self);

// The entry must be sound. Without room, a new one other than a deletion is left FATE_LACKING.
Fate ledger_add(Ledger *self, const Entry *entry, bool has_room);

// Whether adding the entry with this key would change anything.
bool ledger_lacks(Ledger *self, Bytes key);

bool ledger_is_deleted(Ledger *self, Bytes path);

// Erases a bounded number of deleted entries.
void ledger_purge(Ledger *self);

typedef struct {
    Bytes from;
    Bytes to;
    size_t limit;    // 0 for none.
    uint64_t before; // Leaves out what arrived at or after this position in the log.
    bool heads_only;
} Scan;

// Adds to `found`. If it stops short, `next` gets the key to go on from.
void ledger_scan(Ledger *self, const Scan *scan, EntryList *found, Buffer *next);

// Keys on their way into one message. A zeroed list is empty and ready.
typedef struct {
    ProtobufCBinaryData items[PAGE_KEYS];
    size_t count;
    Arena arena;
} KeyList;

void key_list_add(KeyList *self, Bytes key);
void key_list_clear(KeyList *self);

// Reads a page of the log, and gives the position to go on from.
uint64_t ledger_read_log(Ledger *self, uint64_t position, bool with_blobs, KeyList *keys);

// Marks the blob and its chunks as used now. False if the blob is not here.
bool ledger_touch(Ledger *self, Bytes stem);

// Erases the blob unless it was used within `spare_ms`.
Fate ledger_sweep(Ledger *self, Bytes stem, uint64_t spare_ms);

// Takes an entry's key or a blob's stem.
void ledger_want(Ledger *self, Bytes key);

// Gives a page of wants from `from` on, and forgets those that nobody has met for a day.
void ledger_list_wants(Ledger *self, Bytes from, KeyList *keys);
