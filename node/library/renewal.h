// Changes to every process of a machine that has been thawed, before it runs on. They allocate, and
// so may fail.
#pragma once

#include "node/machine/layers.h"
#include "node/machine/machine.h"

// Its host may trace and sample where the last one did not, or the other way round.
void renewal_meet_host(Machine *machine);

// Gives every stream a new key, which depends on these two and on where the stream stood.
void renewal_rekey(Machine *machine, uint64_t seed, uint64_t replication);

// Puts the layer on top for every live process and watcher, also once they leave a `within`.
void renewal_add_layer(Machine *machine, Layer *layer);
