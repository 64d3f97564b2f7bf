// How a replica gets what it lacks. It reads each other member's log from where it left off, and
// fetches the entries that it does not have; when nothing has been written, that costs one small
// message a second. Blobs are left out, and fetched only when a record here reaches them.
//
// Catching up is the same work done thoroughly: from the start of the logs, blobs and all, until
// it has reached the end of enough of them, under one view, to have met every majority. A replica
// catches up before it first counts, when another member is leaving, and as a spare being added.
#pragma once

#include "tertiary-store/core.h"

struct Repair *repair_new(Store *store);
void repair_destroy(struct Repair *self);

void repair_advance(struct Repair *self);
uint64_t repair_wake_ms(const struct Repair *self);

// Says what a replica that does not count yet is waiting for.
void repair_explain(const struct Repair *self, Buffer *out);
