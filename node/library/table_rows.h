// The first step in reading a table: a saved file split into rows of fields.
#pragma once

#include <stdint.h>

#include "common/arena.h"
#include "common/error.h"

typedef struct {
    const Bytes *fields; // Trimmed UTF-8.
    uint32_t count;
    uint32_t filled; // The fields that are not empty: at least one.
    uint32_t line;
    bool before_gap; // An empty row follows it.
} TableRow;

typedef struct {
    TableRow *rows; // The caller frees this; the fields are in the arena.
    size_t count;
    char separator; // '\0' if the file has one column.
} TableRows;

// Finds the file's encoding and separator. Empty rows are left out.
bool table_rows_read(TableRows *self, const char *name, Bytes contents, Arena *arena, Error *error);

// Sets "NAME:LINE: error: ...", and gives false.
__attribute__((format(printf, 4, 5))) bool table_refuse(Error *error, const char *name,
                                                        uint32_t line, const char *format, ...);

// Without the spaces, tabs, line ends and no-break spaces around it.
Bytes table_trim(Bytes text);
