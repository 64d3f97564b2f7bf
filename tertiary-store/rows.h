// A disk whose first error sticks: later calls do nothing, so that a piece of work can run to its
// end and be checked once. A row's key is a letter, for its table, and then a name.
#pragma once

#include <stdint.h>

#include "tertiary-store/disk.h"

// The tables other than the spaces of entry.h. docs/store.md gives their contents.
typedef enum {
    TABLE_LOG = 'l',
    TABLE_NUMBERS = 'n',
    TABLE_PURGES = 'p',
    TABLE_STATE = 's',
    TABLE_TOUCHES = 't',
    TABLE_WANTS = 'w',
} Table;

typedef enum { ROWS_FINE, ROWS_BUSY, ROWS_UNREADABLE, ROWS_BROKEN } RowsTrouble;

typedef struct {
    Disk *disk;
    RowsTrouble trouble;
    Error error;
    uint64_t write_count;
    Buffer key;
    Buffer found;
} Rows;

// The key lasts until the next call of this function.
Bytes rows_key(Rows *self, Table table, Bytes name);

// `value` may be NULL, and lasts until the next get.
bool rows_get(Rows *self, Bytes key, Bytes *value);
bool rows_get_number(Rows *self, Bytes key, uint64_t *number);

void rows_scan(Rows *self, Bytes from, Bytes to, DiskVisitor *visit, void *context);
void rows_scan_prefix(Rows *self, Bytes prefix, DiskVisitor *visit, void *context);

// Finds the first key with the prefix.
bool rows_first(Rows *self, Bytes prefix, Buffer *key);

void rows_write(Rows *self, const DiskChange *changes, size_t count);
void rows_put(Rows *self, Bytes key, Bytes value);
void rows_put_number(Rows *self, Bytes key, uint64_t number);
void rows_erase(Rows *self, Bytes key);

void rows_release(Rows *self);
