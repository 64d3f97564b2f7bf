// What the parts of the store share. Nothing outside this room includes it.
//
// The asking side:  asking -> blobs, claims -> reads, writes -> calls
// The replica side: founding, repair -> replica -> ledger -> rows -> disk
// Users:            client -> counter -> asking, blobs
// Upkeep:           upkeep -> backup, census, membership
#pragma once

#include "tertiary-store/entry.h"
#include "tertiary-store/view.h"

struct Store {
    NodeName name;
    StoreOptions options;
    uint64_t random_state;
    uint64_t now_ms;

    View view;
    uint64_t view_serial; // Goes up whenever the view changes.

    struct Admission *admission;
    struct Calls *calls;
    struct Seeds *seeds;
    struct Writes *writes;
    struct UpkeepTask *task; // The latest, or NULL.

    // These are NULL on a node with no disk.
    struct Founding *founding;
    struct Repair *repair;
    struct Replica *replica;

    Buffer loopback; // Messages to this node itself, each after its length.
    ReplicaState logged_state;
    uint64_t logged_epoch;
};

enum { LOOPBACK_LENGTH_BYTES = 4 };

// Never 0.
uint64_t core_random(Store *self);

uint64_t core_wall_ms(const Store *self);
void core_set_view(Store *self, const View *view);

// The view must be of the same store. False if the two cannot both be true.
bool core_merge_view(Store *self, const View *view);

// Appends a message that holds the call's id, the present view, and `reply` unless that is NULL.
// A packed Message that holds only a request may be appended to it.
void core_pack(const Store *self, uint64_t call, const Reply *reply, Buffer *out);

void core_send(Store *self, const char *node, Bytes message);

__attribute__((format(printf, 2, 3))) void core_log(const Store *self, const char *format, ...);

// Calls back with a status and nothing more.
void core_answer(StoreCallback *done, void *context, StoreStatus status, const char *reason);

static inline uint64_t earlier_ms(uint64_t left, uint64_t right)
{
    return left < right ? left : right;
}
