// The plain layout of what sites tell each other: whole numbers and doubles in eight bytes, least
// first, and runs of bytes after their length.
#pragma once

#include <stdint.h>

#include "common/buffer.h"

// Past the end, or once it is damaged, a reader gives zeros.
typedef struct {
    Bytes rest;
    bool is_damaged;
} Unpacker;

static inline void pack_whole(Buffer *out, uint64_t whole)
{
    buffer_append(out, &whole, sizeof whole);
}

static inline void pack_number(Buffer *out, double number)
{
    buffer_append(out, &number, sizeof number);
}

static inline void pack_bytes(Buffer *out, Bytes bytes)
{
    pack_whole(out, bytes.length);
    buffer_append(out, bytes.data, bytes.length);
}

static inline Bytes unpack_exactly(Unpacker *self, size_t length)
{
    self->is_damaged |= length > self->rest.length;
    if (self->is_damaged)
        return (Bytes){"", 0};
    Bytes taken = {self->rest.data, length};
    self->rest = (Bytes){taken.data + length, self->rest.length - length};
    return taken;
}

static inline void unpack_into(Unpacker *self, void *into, size_t length)
{
    Bytes taken = unpack_exactly(self, length);
    if (self->is_damaged)
        memset(into, 0, length);
    else
        memcpy(into, taken.data, length);
}

static inline uint64_t unpack_whole(Unpacker *self)
{
    uint64_t whole;
    unpack_into(self, &whole, sizeof whole);
    return whole;
}

static inline double unpack_number(Unpacker *self)
{
    double number;
    unpack_into(self, &number, sizeof number);
    return number;
}

static inline Bytes unpack_bytes(Unpacker *self)
{
    return unpack_exactly(self, unpack_whole(self));
}

static inline bool unpacker_has_more(const Unpacker *self)
{
    return self->rest.length > 0 && !self->is_damaged;
}
