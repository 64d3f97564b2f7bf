// From an address to the endpoint that ZeroMQ takes.
//
// ZeroMQ cannot bind to a host name, and would look one up for a connection on its only I/O thread,
// where a slow name server stalls every link. So names are looked up here.
#pragma once

#include "topology/address.h"

typedef struct {
    char text[96]; // "tcp://127.0.0.1:7400", or the reason why there is none.
} Endpoint;

// Succeeds only for an address in digits, and never waits.
bool endpoint_parse(const Address *address, Endpoint *endpoint);

// May wait for a name server. Of a host's addresses, IPv4 first, it takes the one that `turn`
// counts round to.
bool endpoint_resolve(const Address *address, unsigned turn, Endpoint *endpoint);

// Whether one of the host's addresses is this host's. May wait for a name server.
bool endpoint_is_local(const Address *address);

// Resolves an address on a thread of its own.
typedef struct Lookup Lookup;

typedef enum { LOOKUP_PENDING, LOOKUP_FOUND, LOOKUP_FAILED } LookupState;

Lookup *lookup_new(const Address *address, unsigned turn);
LookupState lookup_check(const Lookup *self, Endpoint *endpoint);

// Does not wait for the answer.
void lookup_destroy(Lookup *self);
