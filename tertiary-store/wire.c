#include "tertiary-store/wire.h"

enum { UNPACKED_LIMIT_BYTES = 8 * 1024 * 1024, QUOTE_LIMIT_BYTES = 400 };

void *wire_unpack(const ProtobufCMessageDescriptor *descriptor, Bytes bytes, Arena *arena)
{
    return packing_unpack(descriptor, bytes, arena, UNPACKED_LIMIT_BYTES);
}

void wire_quote(Buffer *out, Bytes text)
{
    for (size_t i = 0; i < text.length && i < QUOTE_LIMIT_BYTES; i++) {
        bool is_control = (unsigned char)text.data[i] < ' ' || text.data[i] == '\x7f';
        buffer_append(out, is_control ? "?" : &text.data[i], 1);
    }
}

int key_compare(Bytes left, Bytes right)
{
    size_t shared = left.length < right.length ? left.length : right.length;
    int order = shared ? memcmp(left.data, right.data, shared) : 0;
    return order ? order : (left.length > right.length) - (left.length < right.length);
}

void wire_append_number(Buffer *out, uint64_t number, size_t width)
{
    unsigned char bytes[sizeof number];
    for (size_t i = width; i-- > 0; number >>= 8)
        bytes[i] = (unsigned char)number;
    buffer_append(out, bytes, width);
}

uint64_t wire_number(const char *bytes, size_t width)
{
    uint64_t number = 0;
    for (size_t i = 0; i < width; i++)
        number = number << 8 | (unsigned char)bytes[i];
    return number;
}
