#include "proto/packing.h"

#include "common/memory.h"

void packing_append(Buffer *out, const ProtobufCMessage *message)
{
    size_t length = protobuf_c_message_get_packed_size(message);
    out->data = memory_reserve(out->data, &out->capacity, out->length + length + 1, 1);
    out->length += protobuf_c_message_pack(message, (uint8_t *)out->data + out->length);
    out->data[out->length] = '\0';
}
