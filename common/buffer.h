// Runs of bytes: `Bytes` borrows them, `Buffer` owns them and grows.
#pragma once

#include <stdarg.h>
#include <stdbool.h>
#include <stddef.h>
#include <string.h>

typedef struct {
    const char *data;
    size_t length;
} Bytes;

// The two arguments that "%.*s" takes.
#define BYTES_FORMAT(bytes) (int)(bytes).length, (bytes).data

static inline Bytes bytes_of_string(const char *string)
{
    return (Bytes){string, strlen(string)};
}

static inline bool bytes_equal(Bytes left, Bytes right)
{
    return left.length == right.length &&
           (left.length == 0 || memcmp(left.data, right.data, left.length) == 0);
}

static inline bool bytes_are(Bytes bytes, const char *string)
{
    return bytes_equal(bytes, bytes_of_string(string));
}

// A zeroed buffer is empty and ready. Once written to, its data always ends in an uncounted NUL.
typedef struct {
    char *data;
    size_t length;
    size_t capacity;
} Buffer;

void buffer_append(Buffer *self, const void *data, size_t length);
void buffer_append_string(Buffer *self, const char *string);
void buffer_append_byte(Buffer *self, char byte);
__attribute__((format(printf, 2, 3))) void buffer_format(Buffer *self, const char *format, ...);
__attribute__((format(printf, 2, 0))) void buffer_format_list(Buffer *self, const char *format,
                                                              va_list arguments);

// Keeps the first `length` bytes, and the memory for reuse.
void buffer_truncate(Buffer *self, size_t length);

// Frees the memory and leaves the buffer empty.
void buffer_release(Buffer *self);

static inline const char *buffer_string(const Buffer *self)
{
    return self->data ? self->data : "";
}

static inline Bytes buffer_bytes(const Buffer *self)
{
    return (Bytes){buffer_string(self), self->length};
}
