// The embedded store: a store whose only node is the program that uses it. RocksDB admits one
// process at a time, so this opens it for a request, and lets it go a moment later, or as soon as
// another process is waiting.
#pragma once

#include "tertiary-store/client.h"

typedef struct Embedded Embedded;

// Touches nothing until the first request.
Embedded *embedded_new(const char *folder);
void embedded_destroy(Embedded *self); // Accepts NULL.

// The transport takes it over.
StoreTransport embedded_transport(Embedded *self);

// For an UpkeepClient. From the first call on, the store is held until it is destroyed.
bool embedded_call_upkeep(Embedded *self, Bytes request, Buffer *reply, Error *error);

// Lets the upkeep in hand go on for a while.
void embedded_work(Embedded *self, int duration_ms);
