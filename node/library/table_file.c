// Finds the table among a file's rows: the header under any titles, and the columns in use.
#include "node/library/table_file.h"

#include <math.h>
#include <stdlib.h>
#include <strings.h>
#include <unicase.h>
#include <unistr.h>

#include "common/memory.h"
#include "node/library/table_number.h"
#include "node/library/table_rows.h"

enum { COLUMN_LIMIT = 16384, LONGEST_TITLE_ROWS = 50 };

static const char *const FORMULA_ERRORS[] = {"#DIV/0!", "#N/A",  "#NAME?",  "#NULL!",
                                             "#NUM!",   "#REF!", "#VALUE!", "#SPILL!"};
static const char *const TOTAL_LABELS[] = {"total", "totals", "sum", "grand total"};

typedef struct {
    Table table; // First, so that a pointer to it is a pointer to the whole.
    Arena arena;
} OwnedTable;

typedef struct {
    const char *name;
    Table *table;
    Arena *arena;
    const TableRow *header;
    const TableRow *data;
    Error *error;
} Reader;

void table_fold_header(Buffer *out, Bytes header)
{
    header = table_trim(header);
    bool after_space = false;
    while (header.length > 0) {
        ucs4_t character;
        size_t length = (size_t)u8_mbtouc(&character, (const uint8_t *)header.data, header.length);
        bool is_space = table_trim((Bytes){header.data, length}).length == 0;
        uint8_t folded[6];
        if (!is_space || !after_space) {
            ucs4_t plain = is_space ? '_' : uc_tolower(character);
            buffer_append(out, folded, (size_t)u8_uctomb(folded, plain, sizeof folded));
        }
        after_space = is_space;
        header = (Bytes){header.data + length, header.length - length};
    }
}

static Bytes field_of(const TableRow *row, size_t column)
{
    return column < row->count ? row->fields[column] : bytes_of_string("");
}

static uint32_t numbers_in(const TableRow *row)
{
    uint32_t numbers = 0;
    for (uint32_t i = 0; i < row->count; i++)
        numbers += table_is_number(row->fields[i]);
    return numbers;
}

// The header

// `rows` starts at the row in question, and `widest` is the most cells that any row fills.
static bool is_title(const TableRow *rows, size_t count, uint32_t widest)
{
    if (count < 2)
        return false;
    const TableRow *next = &rows[1];
    bool is_comment = rows->fields[0].data[0] == '#';
    if (is_comment && (rows->count != rows[count - 1].count || next->fields[0].data[0] == '#'))
        return true;
    if (numbers_in(next) > 0) {
        // A header may hold years, but a nameless first column does not make a title.
        return rows->filled == 1 && rows->fields[0].length > 0 && next->filled > 1 &&
               numbers_in(next) < next->filled && (rows->before_gap || widest > 2);
    }
    if (rows->filled == 1 && widest > 1)
        return true;
    bool numbers_follow = count > 2 && numbers_in(&rows[2]) > 0;
    if (widest == 1)
        return numbers_follow && (rows->before_gap || is_comment);
    return rows->before_gap && (rows->filled < next->filled || rows->count != next->count ||
                                (numbers_follow && rows->filled == next->filled));
}

static size_t count_titles(const TableRows *rows)
{
    uint32_t widest = 0;
    for (size_t i = 0; i < rows->count; i++)
        widest = rows->rows[i].filled > widest ? rows->rows[i].filled : widest;
    size_t titles = 0;
    while (titles < LONGEST_TITLE_ROWS &&
           is_title(rows->rows + titles, rows->count - titles, widest))
        titles++;
    return titles;
}

static bool check_widths(const Reader *self, char separator)
{
    uint32_t named = self->header->count;
    while (self->header->fields[named - 1].length == 0)
        named--;
    for (size_t i = 0; i < self->table->row_count; i++) {
        const TableRow *row = &self->data[i];
        bool is_long = false;
        for (uint32_t column = self->header->count; column < row->count; column++)
            is_long |= row->fields[column].length > 0;
        if (row->count >= named && !is_long)
            continue;
        const char *advice = separator == ',' ? "; put quotes round a cell that holds a comma" : "";
        return table_refuse(self->error, self->name, row->line,
                            "this row has %u cell%s, but the header on line %u has %u%s",
                            row->count, row->count == 1 ? "" : "s", self->header->line, named,
                            is_long ? advice : "; an empty cell needs its separator too");
    }
    return true;
}

static bool check_distinct(const Reader *self)
{
    const Table *table = self->table;
    Bytes *folded = arena_allocate(self->arena, table->column_count * sizeof *folded);
    Buffer scratch = {0};
    for (size_t i = 0; i < table->column_count; i++) {
        buffer_truncate(&scratch, 0);
        table_fold_header(&scratch, table->headers[i]);
        folded[i] = arena_copy(self->arena, buffer_bytes(&scratch));
    }
    buffer_release(&scratch);
    for (size_t i = 0; i < table->column_count; i++) {
        for (size_t j = 0; j < i; j++) {
            if (bytes_equal(folded[i], folded[j]))
                return table_refuse(self->error, self->name, self->header->line,
                                    "two columns have the same name: '%s' and '%s'",
                                    table->headers[j].data, table->headers[i].data);
        }
    }
    return true;
}

// The cells

static bool is_in_use(const Reader *self, size_t column)
{
    bool is_used = self->header->fields[column].length > 0;
    for (size_t row = 0; row < self->table->row_count && !is_used; row++)
        is_used = field_of(&self->data[row], column).length > 0;
    return is_used;
}

static Bytes column_name(const Reader *self, size_t column)
{
    if (self->header->fields[column].length > 0)
        return self->header->fields[column];
    Buffer name = {0};
    buffer_format(&name, "column_%zu", column + 1);
    Bytes kept = arena_copy(self->arena, buffer_bytes(&name));
    buffer_release(&name);
    return kept;
}

static void fill(const Reader *self)
{
    Table *table = self->table;
    size_t *sources = arena_allocate(self->arena, self->header->count * sizeof *sources);
    table->headers = arena_allocate(self->arena, self->header->count * sizeof *table->headers);
    for (size_t column = 0; column < self->header->count; column++) {
        if (is_in_use(self, column)) {
            table->headers[table->column_count] = column_name(self, column);
            sources[table->column_count++] = column;
        }
    }
    table->lines = arena_allocate(self->arena, table->row_count * sizeof *table->lines);
    table->cells =
        arena_allocate(self->arena, table->row_count * table->column_count * sizeof *table->cells);
    for (size_t row = 0; row < table->row_count; row++) {
        table->lines[row] = self->data[row].line;
        for (size_t column = 0; column < table->column_count; column++) {
            TableCell *cell = table_cell(table, row, column);
            cell->text = field_of(&self->data[row], sources[column]);
            cell->kind = cell->text.length ? TABLE_CELL_TEXT : TABLE_CELL_EMPTY;
        }
    }
}

static bool is_among(Bytes text, const char *const *words, size_t count)
{
    for (size_t i = 0; i < count; i++) {
        if (strcasecmp(text.data, words[i]) == 0)
            return true;
    }
    return false;
}

static bool check_formulas(const Reader *self)
{
    const Table *table = self->table;
    for (size_t i = 0; i < table->row_count * table->column_count; i++) {
        Bytes text = table->cells[i].text;
        if (text.data[0] == '#' && is_among(text, FORMULA_ERRORS, COUNT_OF(FORMULA_ERRORS)))
            return table_refuse(self->error, self->name, table->lines[i / table->column_count],
                                "'%s' holds %s, the error of a spreadsheet's formula",
                                table->headers[i % table->column_count].data, text.data);
    }
    return true;
}

// Read as data, a row of totals would silently double every sum.
static bool check_totals(const Reader *self)
{
    const Table *table = self->table;
    if (table->row_count < 3)
        return true;
    size_t last = table->row_count - 1;
    bool is_labelled = false;
    bool adds_up = false;
    for (size_t column = 0; column < table->column_count; column++) {
        const TableCell *cell = table_cell(table, last, column);
        double sum = 0;
        for (size_t row = 0; row < last; row++)
            sum += table_cell(table, row, column)->number;
        is_labelled |= is_among(cell->text, TOTAL_LABELS, COUNT_OF(TOTAL_LABELS));
        // The cells are often shown, and so saved, with fewer digits than the total was made from.
        adds_up |= cell->kind == TABLE_CELL_NUMBER && fabs(cell->number - sum) < 0.01 * fabs(sum);
    }
    return !is_labelled || !adds_up ||
           table_refuse(self->error, self->name, table->lines[last],
                        "this row holds the totals of those above, and would be taken for data; "
                        "delete it, or give it another label if it is data");
}

// A first row with text over columns of numbers and nothing else, such as ",per hour,minutes".
static bool check_units(const Reader *self)
{
    const Table *table = self->table;
    if (table->row_count < 3)
        return true;
    size_t units = 0;
    bool lacks_label = false;
    for (size_t column = 0; column < table->column_count; column++) {
        bool has_numbers = true;
        bool has_texts = true;
        for (size_t row = 1; row < table->row_count; row++) {
            has_numbers &= table_cell(table, row, column)->kind == TABLE_CELL_NUMBER;
            has_texts &= table_cell(table, row, column)->kind == TABLE_CELL_TEXT;
        }
        TableCellKind kind = table_cell(table, 0, column)->kind;
        units += has_numbers && kind == TABLE_CELL_TEXT;
        lacks_label |= has_texts && kind == TABLE_CELL_EMPTY;
    }
    return units < self->data[0].filled || (units < 2 && !lacks_label) ||
           table_refuse(self->error, self->name, table->lines[0],
                        "this row looks like units or a second header; a table has one row of "
                        "names, then its data");
}

static bool read_rows(Reader *self, const TableRows *rows)
{
    if (rows->count == 0)
        return table_refuse(self->error, self->name, 1, "the file is empty");
    size_t titles = count_titles(rows);
    self->header = &rows->rows[titles];
    self->data = self->header + 1;
    self->table->header_line = self->header->line;
    self->table->row_count = rows->count - titles - 1;
    if (self->header->count > COLUMN_LIMIT)
        return table_refuse(self->error, self->name, self->header->line,
                            "a table may have %d columns at most", COLUMN_LIMIT);
    if (self->header->count * self->table->row_count > TABLE_CELL_LIMIT)
        return table_refuse(self->error, self->name, self->header->line,
                            "a table may have 10 million cells at most");
    if (numbers_in(self->header) == self->header->filled)
        return table_refuse(self->error, self->name, self->header->line,
                            "the first row should name the columns, but holds only numbers");
    if (!check_widths(self, rows->separator))
        return false;
    fill(self);
    return check_distinct(self) && check_formulas(self) &&
           table_read_numbers(self->table, self->name, rows->separator, self->error) &&
           check_totals(self) && check_units(self);
}

Table *table_read(const char *name, Bytes contents, Error *error)
{
    OwnedTable *owned = memory_new(1, sizeof *owned);
    Reader reader = {.name = name, .table = &owned->table, .arena = &owned->arena, .error = error};
    TableRows rows = {0};
    bool done =
        table_rows_read(&rows, name, contents, &owned->arena, error) && read_rows(&reader, &rows);
    free(rows.rows);
    if (done)
        return &owned->table;
    table_destroy(&owned->table);
    return NULL;
}

void table_destroy(Table *self)
{
    if (!self)
        return;
    arena_release(&((OwnedTable *)self)->arena);
    free(self);
}
