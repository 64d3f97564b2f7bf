// How entries and the log lie on disk. docs/store.md gives the whole format.
#pragma once

#include "tertiary-store/entry.h"

// An entry's row is under its own key, and holds its position in the log, its reach and its value.
void row_append(Buffer *out, uint64_t position, const Entry *entry);
uint64_t row_position(Bytes row);

// The entry borrows from the row, and is not yet checked against its checksum.
Entry row_entry(Bytes key, Bytes row);

// A line of the log is under its position, and holds an entry's key.
typedef struct __attribute__((packed)) {
    char table;
    uint64_t position; // Big-endian.
} LogKey;

LogKey log_key(uint64_t position);

static inline Bytes log_key_bytes(const LogKey *key)
{
    return (Bytes){(const char *)key, sizeof *key};
}
