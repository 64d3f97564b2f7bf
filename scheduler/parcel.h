// A job's description or one of its inputs. Whoever needs one pulls it a part at a time, so that a
// large one neither passes the limit on a message nor holds up the pings behind it.
#pragma once

#include "scheduler/list.h"
#include "scheduler/wire.h"

// A zeroed parcel is a description of which nothing has come.
typedef struct {
    char *input_name; // NULL for a description.
    Buffer contents;
    uint64_t total;
    bool refused;
    bool is_whole;
    uint64_t pull_due_ms;
    uint32_t pull_gap_ms;
} Parcel;

void parcel_release(Parcel *self);

// Makes it whole at once.
void parcel_fill(Parcel *self, Bytes contents, bool refused);

bool parcel_wants_pull(const Parcel *self, uint64_t now_ms);

// Asks for the next part. It is asked for again, less and less often, until it comes.
WirePull parcel_pull(Parcel *self, uint64_t now_ms);

// False if this is not the part that comes next.
bool parcel_take(Parcel *self, const WirePart *part);

// The parcel must be whole. False if the offset lies outside it.
bool parcel_part(const Parcel *self, const WirePull *pull, WirePart *part);

// In a list of things that each start with an input's Parcel. NULL if it is not there.
void *parcel_find(const PointerList *inputs, const char *name);
