// A spreadsheet's rows, read from a file as people really save it.
#pragma once

#include <stdint.h>

#include "common/buffer.h"
#include "common/error.h"

typedef enum { TABLE_CELL_EMPTY, TABLE_CELL_NUMBER, TABLE_CELL_TEXT } TableCellKind;

typedef struct {
    TableCellKind kind;
    double number;
    Bytes text; // Trimmed UTF-8 as written, for a number too.
} TableCell;

typedef struct {
    size_t column_count;
    size_t row_count;
    Bytes *headers;   // Trimmed UTF-8, distinct.
    TableCell *cells; // Row after row.
    uint32_t *lines;  // The line of the file on which each row starts.
} Table;

// `name` is for messages.
Table *table_read(const char *name, Bytes contents, Error *error);
void table_destroy(Table *self);
