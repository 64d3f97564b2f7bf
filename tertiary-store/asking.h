// The requests of store.h pass through here, to be checked and counted against the limits.
#pragma once

#include "tertiary-store/core.h"

typedef struct Admission {
    size_t request_count;
    size_t record_bytes;
    size_t blob_count;
    size_t blob_bytes;
    size_t upkeep_count;
    size_t order_count;
} Admission;

#define BUSY_REASON "this node has too many requests open at the store"
