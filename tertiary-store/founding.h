// What an empty disk does: it asks the seeds, round after round, until one tells it of a store. If
// all the founders are empty in one round, the first of them by name founds a store, in which each
// has an incarnation made from the id of its disk. A disk that is wiped later has another id, and
// so knows that it must copy before it counts.
#pragma once

#include "tertiary-store/core.h"

struct Founding *founding_new(Store *store);
void founding_destroy(struct Founding *self);

// Takes note of a request that this node has been sent, with its sender's view.
void founding_hear(struct Founding *self, const char *node, const View *view);

void founding_advance(struct Founding *self);
uint64_t founding_wake_ms(const struct Founding *self);
