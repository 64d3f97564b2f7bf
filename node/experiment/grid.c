#include "node/experiment/grid.h"

#include <stdlib.h>
#include <uniwidth.h>

#include "common/memory.h"

enum { GAP = 3 };

// A figure's three parts each line up down a column. Text has only the last, and spans them all.
typedef enum { PART_WHOLE, PART_FRACTION, PART_MARGIN, PART_TEXT, PART_COUNT } Part;

typedef struct GridCell {
    Bytes parts[PART_COUNT];
} GridCell;

typedef struct {
    size_t parts[PART_COUNT];
    size_t figure;
    size_t whole;
} Widths;

void grid_append_printable(Buffer *out, Bytes text)
{
    for (size_t i = 0; i < text.length; i++) {
        unsigned char byte = (unsigned char)text.data[i];
        buffer_append_byte(out, (char)(byte < ' ' || byte == 0x7F ? ' ' : byte));
    }
}

static void add_cell(Grid *self, GridCell cell)
{
    self->cells = memory_reserve(self->cells, &self->capacity, self->count + 1, sizeof cell);
    for (Part part = 0; part < PART_COUNT; part++)
        cell.parts[part] = arena_copy(&self->arena, cell.parts[part]);
    self->cells[self->count++] = cell;
}

void grid_add_text(Grid *self, Bytes text)
{
    add_cell(self, (GridCell){.parts[PART_TEXT] = text});
}

void grid_add_format(Grid *self, const char *format, ...)
{
    Buffer text = {0};
    va_list arguments;
    va_start(arguments, format);
    buffer_format_list(&text, format, arguments);
    va_end(arguments);
    grid_add_text(self, buffer_bytes(&text));
    buffer_release(&text);
}

void grid_add_figure(Grid *self, Figure figure)
{
    size_t whole = strcspn(figure.mean, ".%");
    add_cell(self, (GridCell){{{figure.mean, whole},
                               bytes_of_string(figure.mean + whole),
                               bytes_of_string(figure.margin)}});
}

static size_t larger(size_t first, size_t second)
{
    return first > second ? first : second;
}

static size_t width_of(Bytes text)
{
    size_t width = (size_t)u8_width((const uint8_t *)text.data, text.length, "UTF-8");
    for (size_t i = 0; i < text.length; i++)
        width += (unsigned char)text.data[i] < ' ';
    return width;
}

static Widths measure_column(const Grid *self, size_t column)
{
    Widths widths = {0};
    for (size_t i = column; i < self->count; i += self->column_count) {
        for (Part part = 0; part < PART_COUNT; part++)
            widths.parts[part] = larger(widths.parts[part], width_of(self->cells[i].parts[part]));
    }
    size_t margin = widths.parts[PART_MARGIN];
    widths.figure = widths.parts[PART_WHOLE] + widths.parts[PART_FRACTION] + margin + (margin > 0);
    widths.whole = larger(widths.figure, widths.parts[PART_TEXT]);
    return widths;
}

// Spaces are owed until something follows them, so that no line ends in any.
typedef struct {
    Buffer *out;
    size_t owed;
} Line;

static void put(Line *line, Bytes text, size_t width, bool to_right)
{
    size_t spare = width - width_of(text);
    line->owed += to_right ? spare : 0;
    if (text.length > 0) {
        buffer_format(line->out, "%*s", (int)line->owed, "");
        grid_append_printable(line->out, text);
        line->owed = 0;
    }
    line->owed += to_right ? 0 : spare;
}

static void put_cell(Line *line, const GridCell *cell, const Widths *widths)
{
    if (cell->parts[PART_WHOLE].length == 0) {
        put(line, cell->parts[PART_TEXT], widths->whole, widths->figure > 0);
        return;
    }
    line->owed += widths->whole - widths->figure;
    put(line, cell->parts[PART_WHOLE], widths->parts[PART_WHOLE], true);
    put(line, cell->parts[PART_FRACTION], widths->parts[PART_FRACTION], false);
    line->owed += widths->parts[PART_MARGIN] > 0;
    put(line, cell->parts[PART_MARGIN], widths->parts[PART_MARGIN], false);
}

static void append_rows(const Grid *self, Buffer *out)
{
    Widths *widths = memory_new(self->column_count, sizeof *widths);
    for (size_t column = 0; column < self->column_count; column++)
        widths[column] = measure_column(self, column);
    buffer_append_byte(out, '\n');
    for (size_t row = 0; row < self->count; row += self->column_count) {
        Line line = {out, 0};
        for (size_t column = 0; column < self->column_count; column++) {
            put_cell(&line, &self->cells[row + column], &widths[column]);
            line.owed += GAP;
        }
        buffer_append_byte(out, '\n');
    }
    free(widths);
}

void grid_finish(Grid *self, Buffer *out)
{
    if (self->count > self->column_count)
        append_rows(self, out);
    free(self->cells);
    arena_release(&self->arena);
}
