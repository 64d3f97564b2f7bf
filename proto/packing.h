// Between protobuf-c's types and ours.
#pragma once

#include <protobuf-c/protobuf-c.h>

#include "common/arena.h"

// Packing only reads through the pointer, though protobuf-c does not declare so.
static inline ProtobufCBinaryData binary_of_bytes(Bytes bytes)
{
    return (ProtobufCBinaryData){bytes.length, (uint8_t *)bytes.data};
}

static inline ProtobufCBinaryData binary_of_string(const char *string)
{
    return binary_of_bytes(bytes_of_string(string));
}

static inline Bytes bytes_of_binary(ProtobufCBinaryData binary)
{
    return (Bytes){binary.data ? (const char *)binary.data : "", binary.len};
}

void packing_append(Buffer *out, const ProtobufCMessage *message);

// Gives NULL if the bytes are malformed, or would take more than `limit_bytes` of the arena.
void *packing_unpack(const ProtobufCMessageDescriptor *type, Bytes bytes, Arena *arena,
                     size_t limit_bytes);
