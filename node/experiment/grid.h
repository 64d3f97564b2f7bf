// A table for a terminal, with its numbers lined up on their decimal points.
#pragma once

#include "common/arena.h"
#include "node/experiment/figure.h"

// Start from `{.column_count = N}`, and add cells row by row. The first row is the header.
typedef struct {
    size_t column_count;
    struct GridCell *cells;
    size_t count;
    size_t capacity;
    Arena arena;
} Grid;

void grid_add_text(Grid *self, Bytes text);
__attribute__((format(printf, 2, 3))) void grid_add_format(Grid *self, const char *format, ...);
void grid_add_figure(Grid *self, Figure figure);

// Appends an empty line and the table, unless it has only its header. Releases the grid.
void grid_finish(Grid *self, Buffer *out);

// Appends text from a model or a table with its control characters made harmless.
void grid_append_printable(Buffer *out, Bytes text);
