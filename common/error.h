// A failure on its way to the user. A function that can fail takes an `Error *` last, and returns
// false or NULL after filling it in.
#pragma once

#include <stdbool.h>

// These are the program's exit statuses.
typedef enum {
    STATUS_DONE = 0,
    STATUS_MODEL_FAILED = 1,
    STATUS_USAGE = 2,
    STATUS_CLUSTER = 3,
    STATUS_INTERRUPTED = 130,
} Status;

enum { ERROR_MESSAGE_BYTES = 4096 };

typedef struct {
    Status status;
    bool located; // The message opens with "file:line:", so it needs no "flexm:" before it.
    char message[ERROR_MESSAGE_BYTES]; // May have several lines; has no final line end.
} Error;

__attribute__((format(printf, 3, 4))) void error_format(Error *self, Status status,
                                                        const char *format, ...);

// Always false, so that a caller can `return error_set(...)`. A macro lets analysers see that.
#define error_set(...) (error_format(__VA_ARGS__), error_failure())

static inline bool error_failure(void)
{
    return false;
}

// Adds to the message, as far as it has room.
__attribute__((format(printf, 2, 3))) void error_append(Error *self, const char *format, ...);

// Writes the message to standard error and gives the exit status.
Status error_print(const Error *self);
