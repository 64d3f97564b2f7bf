// The store's messages under short names, and safe ways to unpack and quote them.
#pragma once

#include "common/arena.h"
#include "proto/packing.h"
#include "proto/store.pb-c.h"

typedef Flex__Store__Batch Batch;
typedef Flex__Store__Cursor Cursor;
typedef Flex__Store__Entry Entry;
typedef Flex__Store__Message Message;
typedef Flex__Store__Progress Progress;
typedef Flex__Store__Reply Reply;
typedef Flex__Store__Request Request;
typedef Flex__Store__Upkeep Upkeep;

#define REQUEST(name, ...)                                                         \
    ((Request){.base = PROTOBUF_C_MESSAGE_INIT(&flex__store__request__descriptor), \
               .verb = FLEX__STORE__VERB__##name,                                  \
               __VA_ARGS__})

enum {
    PAGE_BYTES = 512 * 1024, // Entries share a message up to this size; a larger one goes alone.
    PAGE_ENTRIES = 4096,
    PAGE_KEYS = 480, // Of the longest kind, these fill a page.
};

// What a replica has done about one entry or key.
typedef enum { FATE_HELD, FATE_LACKING, FATE_DELETED, FATE_COUNT } Fate;

// Gives NULL for malformed bytes, or ones that would swell beyond reason when unpacked.
void *wire_unpack(const ProtobufCMessageDescriptor *descriptor, Bytes bytes, Arena *arena);

// Appends a bounded amount of another's text, with no control characters.
void wire_quote(Buffer *out, Bytes text);

// In order of bytes, as a disk sorts its keys.
int key_compare(Bytes left, Bytes right);

static inline bool key_starts_with(Bytes key, Bytes prefix)
{
    return key.length >= prefix.length && bytes_equal((Bytes){key.data, prefix.length}, prefix);
}

// Big-endian, so that numbers sort in keys.
void wire_append_number(Buffer *out, uint64_t number, size_t width);
uint64_t wire_number(const char *bytes, size_t width);
