// What the scheduler must know of saved values, though to it a task is bytes.
#pragma once

#include "tertiary-store/saves.h"

// Beside its description, a job's record keeps this many blobs from being collected.
enum { JOB_BLOB_LIMIT = STORE_REACH_LIMIT - 1 };

// Picks the values that a job has saved out of its pieces, which it is given in order.
typedef struct SaveReader {
    void *(*start)(void);
    bool (*read)(void *reader, Bytes piece, bool is_last, Error *error);
    NewValue *(*list)(const void *reader, size_t *count); // To be freed, before the reader stops.
    void (*stop)(void *reader);
} SaveReader;
