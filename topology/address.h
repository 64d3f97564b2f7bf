// Where a node is reached: "host:port", or "[::1]:port" for an IPv6 address.
#pragma once

#include <stdint.h>

#include "common/buffer.h"

enum { ADDRESS_HOST_LIMIT = 253 };

typedef struct {
    char host[ADDRESS_HOST_LIMIT + 1]; // A name or a numeric address, without brackets.
    uint16_t port;
} Address;

typedef struct {
    char text[ADDRESS_HOST_LIMIT + sizeof "[]:65535"];
} AddressText;

// Gives NULL, or what is wrong with `text`. With a `default_port` of 0 the port must be written.
const char *address_parse(Bytes text, uint16_t default_port, Address *address);

// The same for an address to serve on, where a port alone stands for that port of 127.0.0.1.
const char *address_parse_or_port(Bytes text, Address *address);

AddressText address_text(const Address *address);

bool address_is_numeric(const Address *address);
bool address_equal(const Address *left, const Address *right);

// Whether it stands for every interface of a host, which can be bound but not dialled.
bool address_is_wildcard(const Address *address);
