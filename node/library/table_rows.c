#include "node/library/table_rows.h"

#include <csv.h>
#include <stdlib.h>
#include <strings.h>
#include <unistr.h>

#include "common/encoding.h"
#include "common/memory.h"
#include "node/library/table_file.h"
#include "node/library/table_number.h"

enum { TRIAL_ROWS = 200, FOREIGN_RUN_BYTES = 4 };

// In order of preference: a comma turns up inside fields far more often than the others do.
static const char SEPARATORS[] = {'\t', ';', ','};

static const char SAVE_AS[] = "choose Save As, then \"CSV UTF-8\"";

bool table_refuse(Error *error, const char *name, uint32_t line, const char *format, ...)
{
    Buffer cause = {0};
    va_list arguments;
    va_start(arguments, format);
    buffer_format_list(&cause, format, arguments);
    va_end(arguments);
    error_format(error, STATUS_USAGE, "%s:%u: error: %s", name, line, buffer_string(&cause));
    error->located = true;
    buffer_release(&cause);
    return false;
}

static size_t space_length(Bytes text)
{
    char first = text.data[0];
    return first == ' ' || first == '\t' || first == '\n' ? 1 : encoding_no_break_space(text);
}

Bytes table_trim(Bytes text)
{
    size_t start = 0;
    size_t end = 0;
    for (size_t at = 0; at < text.length;) {
        size_t space = space_length((Bytes){text.data + at, text.length - at});
        if (!space && end == 0)
            start = at;
        at += space ? space : 1;
        if (!space)
            end = at;
    }
    return (Bytes){end ? text.data + start : "", end - start};
}

// Encodings

static bool starts_with(Bytes bytes, const char *start)
{
    return bytes.length >= strlen(start) && memcmp(bytes.data, start, strlen(start)) == 0;
}

static uint32_t line_at(const char *text, size_t offset)
{
    uint32_t line = 1;
    for (size_t i = 0; i < offset; i++)
        line += text[i] == '\n';
    return line;
}

// Windows-1252 accepts nearly any bytes, so other encodings have to be told by their looks: UTF-8
// with a stray byte has whole characters too, and other alphabets have long runs of high bytes.
static bool looks_western(Bytes saved)
{
    const uint8_t *bytes = (const uint8_t *)saved.data;
    size_t run = 0;
    for (size_t i = 0; i < saved.length; i++) {
        run = bytes[i] >= 0x80 ? run + 1 : 0;
        ucs4_t character;
        int length = u8_mbtoucr(&character, bytes + i, saved.length - i);
        // A capital before a no-break space, as in "CAFÉ :", passes for a UTF-8 character.
        bool is_utf8 = length > 2 || (length == 2 && (bytes[i] <= 0xC5 || bytes[i + 1] != 0xA0));
        if (run >= FOREIGN_RUN_BYTES || is_utf8)
            return false;
    }
    return true;
}

static bool decode(const char *name, Bytes saved, Buffer *text, Error *error)
{
    if (starts_with(saved, "PK\3\4") || starts_with(saved, "\xD0\xCF\x11\xE0"))
        return table_refuse(error, name, 1,
                            "this is a workbook, and a table must be CSV: open its sheet and %s",
                            SAVE_AS);
    if (encoding_decode(saved, text))
        return true;
    uint32_t line = line_at(text->data, text->length);
    buffer_truncate(text, 0);
    if (looks_western(saved) && encoding_decode_windows_1252(saved, text))
        return true;
    return table_refuse(error, name, line,
                        "this is not text in UTF-8, UTF-16 or Windows-1252; in a spreadsheet, %s",
                        SAVE_AS);
}

// Splitting

typedef struct {
    Arena *arena;
    TableRows rows;
    size_t row_capacity;
    Bytes *fields; // Of the row in hand.
    size_t field_count;
    size_t field_capacity;
    size_t cell_count;
    uint32_t row_line;
    bool row_has_ended;
    const char *fault; // What is wrong with the row at `row_line`, or NULL.
} Splitter;

static void end_field(void *data, size_t length, void *context)
{
    Splitter *self = context;
    if (++self->cell_count > TABLE_CELL_LIMIT) {
        self->fault = "a table may have 10 million cells at most";
        return;
    }
    self->fields = memory_reserve(self->fields, &self->field_capacity, self->field_count + 1,
                                  sizeof *self->fields);
    Bytes field = table_trim((Bytes){data, length});
    if (field.length > 0)
        field = arena_copy(self->arena, field);
    if (!self->rows.separator && strspn(field.data, ",;") == field.length)
        field = bytes_of_string("");
    self->fields[self->field_count++] = field;
}

static void end_row(int terminator, void *context)
{
    (void)terminator;
    Splitter *self = context;
    TableRows *rows = &self->rows;
    TableRow row = {.count = (uint32_t)self->field_count, .line = self->row_line};
    for (size_t i = 0; i < self->field_count; i++)
        row.filled += self->fields[i].length > 0;
    if (row.filled > 0) {
        size_t size = row.count * sizeof *row.fields;
        row.fields = memcpy(arena_allocate(self->arena, size), self->fields, size);
        rows->rows = memory_reserve(rows->rows, &self->row_capacity, rows->count + 1, sizeof row);
        rows->rows[rows->count++] = row;
    } else if (rows->count > 0) {
        rows->rows[rows->count - 1].before_gap = true;
    }
    self->field_count = 0;
    self->row_has_ended = true;
}

// libcsv counts no lines, so it is fed one at a time.
static Splitter split(Bytes text, uint32_t line, char separator, size_t row_limit, Arena *arena)
{
    Splitter self = {.arena = arena, .rows.separator = separator, .row_has_ended = true};
    struct csv_parser parser;
    csv_init(&parser, CSV_STRICT | CSV_STRICT_FINI | CSV_REPALL_NL);
    csv_set_delim(&parser, (unsigned char)separator);
    for (; text.length > 0 && !self.fault && self.rows.count < row_limit; line++) {
        const char *end = memchr(text.data, '\n', text.length);
        size_t length = end ? (size_t)(end - text.data) + 1 : text.length;
        if (self.row_has_ended)
            self.row_line = line;
        self.row_has_ended = false;
        if (csv_parse(&parser, text.data, length, end_field, end_row, &self) != length)
            self.fault = "a quotation mark is out of place; put the whole cell in quotes, and "
                         "double those inside it";
        text = (Bytes){text.data + length, text.length - length};
    }
    if (!self.fault && csv_fini(&parser, end_field, end_row, &self) != 0)
        self.fault = "a quotation mark opens here and never closes";
    csv_free(&parser);
    free(self.fields);
    return self;
}

// Finding the separator

// The longest stretch of rows that agree on having some number of fields above one.
typedef struct {
    size_t length;
    uint32_t width;
    bool reaches_end;
} Stretch;

static Stretch longest_stretch(const TableRows *rows)
{
    Stretch best = {0};
    size_t length = 0;
    for (size_t i = 0; i < rows->count; i++) {
        uint32_t width = rows->rows[i].count;
        length = i > 0 && rows->rows[i - 1].count == width ? length + 1 : 1;
        if (width > 1 && length >= best.length)
            best = (Stretch){length, width, i + 1 == rows->count};
    }
    return best;
}

static bool is_better(Stretch stretch, Stretch best)
{
    if (stretch.length != best.length)
        return stretch.length > best.length;
    if (stretch.reaches_end != best.reaches_end)
        return stretch.reaches_end;
    return stretch.width > best.width;
}

// A heading over a lone column of numbers, whose commas are then decimal or thousands marks.
static bool is_column_of_numbers(const TableRows *lines)
{
    size_t first = 0;
    while (first < lines->count && !table_is_number(lines->rows[first].fields[0]))
        first++;
    if (first == 0 || first == lines->count)
        return false;
    for (size_t i = first; i < lines->count; i++) {
        if (!table_is_number(lines->rows[i].fields[0]))
            return false;
    }
    return !strpbrk(lines->rows[first - 1].fields[0].data, ",;\t");
}

static char find_separator(Bytes text)
{
    Arena arena = {0};
    Splitter lines = split(text, 1, '\0', TRIAL_ROWS, &arena);
    bool has_one_column = !lines.fault && is_column_of_numbers(&lines.rows);
    char separator = '\0';
    Stretch best = {0};
    for (size_t i = 0; i < sizeof SEPARATORS && !has_one_column; i++) {
        Splitter trial = split(text, 1, SEPARATORS[i], TRIAL_ROWS, &arena);
        Stretch stretch = longest_stretch(&trial.rows);
        stretch.reaches_end &= !trial.fault;
        if (is_better(stretch, best)) {
            best = stretch;
            separator = SEPARATORS[i];
        }
        free(trial.rows.rows);
    }
    free(lines.rows.rows);
    arena_release(&arena);
    return separator;
}

// Takes Excel's hint, a first line of `sep=;`, off the text. Gives '\0' if there is none.
static char take_separator_line(Bytes *text)
{
    const char *hint = text->data + (text->data[0] == '"');
    if (strncasecmp(hint, "sep=", 4) != 0 || hint[4] == '\0' || strchr("\"\n", hint[4]))
        return '\0';
    const char *end = hint + 5 + strspn(hint + 5, "\" \t,;");
    if (*end != '\n')
        return '\0';
    *text = (Bytes){end + 1, text->length - (size_t)(end + 1 - text->data)};
    return hint[4];
}

bool table_rows_read(TableRows *self, const char *name, Bytes contents, Arena *arena, Error *error)
{
    Buffer decoded = {0};
    bool done = decode(name, contents, &decoded, error);
    if (done) {
        Bytes text = buffer_bytes(&decoded);
        char declared = take_separator_line(&text);
        Splitter splitter = declared ? split(text, 2, declared, SIZE_MAX, arena)
                                     : split(text, 1, find_separator(text), SIZE_MAX, arena);
        *self = splitter.rows;
        done =
            !splitter.fault || table_refuse(error, name, splitter.row_line, "%s", splitter.fault);
    }
    buffer_release(&decoded);
    return done;
}
