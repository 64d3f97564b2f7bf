#include "proto/packing.h"

#include "common/memory.h"

void packing_append(Buffer *out, const ProtobufCMessage *message)
{
    size_t length = protobuf_c_message_get_packed_size(message);
    out->data = memory_reserve(out->data, &out->capacity, out->length + length + 1, 1);
    out->length += protobuf_c_message_pack(message, (uint8_t *)out->data + out->length);
    out->data[out->length] = '\0';
}

typedef struct {
    Arena *arena;
    size_t room;
} Allowance;

static void *allocate(void *context, size_t size)
{
    Allowance *allowance = context;
    if (size > allowance->room)
        return NULL;
    allowance->room -= size;
    return arena_allocate(allowance->arena, size);
}

static void leave_to_arena(void *context, void *block)
{
    (void)context;
    (void)block;
}

void *packing_unpack(const ProtobufCMessageDescriptor *type, Bytes bytes, Arena *arena,
                     size_t limit_bytes)
{
    Allowance allowance = {arena, limit_bytes};
    ProtobufCAllocator allocator = {allocate, leave_to_arena, &allowance};
    return protobuf_c_message_unpack(type, &allocator, bytes.length, (const uint8_t *)bytes.data);
}
