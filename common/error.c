#include "common/error.h"

#include <stdarg.h>
#include <stdio.h>
#include <string.h>

void error_format(Error *self, Status status, const char *format, ...)
{
    // Formatted aside, so that the old message may be one of the arguments.
    char message[ERROR_MESSAGE_BYTES];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(message, sizeof message, format, arguments);
    va_end(arguments);
    self->status = status;
    self->located = false;
    memcpy(self->message, message, strlen(message) + 1);
}

void error_append(Error *self, const char *format, ...)
{
    size_t used = strlen(self->message);
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(self->message + used, sizeof self->message - used, format, arguments);
    va_end(arguments);
}

Status error_print(const Error *self)
{
    fflush(stdout);
    fprintf(stderr, "%s%s\n", self->located ? "" : "flexm: error: ", self->message);
    return self->status;
}
