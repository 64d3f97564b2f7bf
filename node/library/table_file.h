// A spreadsheet's rows, read from a file as people really save it.
#pragma once

#include <stdint.h>

#include "common/buffer.h"
#include "common/error.h"

enum { TABLE_LIMIT_BYTES = 32 << 20, TABLE_CELL_LIMIT = 10 * 1000 * 1000 };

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
    uint32_t header_line;
} Table;

// `name` is for messages. What cannot be read with certainty is refused, with its line and cause.
Table *table_read(const char *name, Bytes contents, Error *error);
void table_destroy(Table *self);

static inline TableCell *table_cell(const Table *self, size_t row, size_t column)
{
    return &self->cells[row * self->column_count + column];
}

// Appends the form in which headers are compared: trimmed, in lower case, and with `_` for each run
// of spaces.
void table_fold_header(Buffer *out, Bytes header);
