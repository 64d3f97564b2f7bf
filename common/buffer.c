#include "common/buffer.h"

#include <stdio.h>
#include <stdlib.h>

#include "common/memory.h"

static void make_room(Buffer *self, size_t length)
{
    self->data = memory_reserve(self->data, &self->capacity, self->length + length + 1, 1);
}

void buffer_append(Buffer *self, const void *data, size_t length)
{
    make_room(self, length);
    if (length)
        memcpy(self->data + self->length, data, length);
    self->length += length;
    self->data[self->length] = '\0';
}

void buffer_append_string(Buffer *self, const char *string)
{
    buffer_append(self, string, strlen(string));
}

void buffer_append_byte(Buffer *self, char byte)
{
    buffer_append(self, &byte, 1);
}

void buffer_format_list(Buffer *self, const char *format, va_list arguments)
{
    va_list trial;
    va_copy(trial, arguments);
    int length = vsnprintf(NULL, 0, format, trial);
    va_end(trial);
    if (length < 0)
        return;
    make_room(self, (size_t)length);
    vsnprintf(self->data + self->length, (size_t)length + 1, format, arguments);
    self->length += (size_t)length;
}

void buffer_format(Buffer *self, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    buffer_format_list(self, format, arguments);
    va_end(arguments);
}

void buffer_truncate(Buffer *self, size_t length)
{
    if (length < self->length) {
        self->length = length;
        self->data[length] = '\0';
    }
}

void buffer_release(Buffer *self)
{
    free(self->data);
    *self = (Buffer){0};
}
