#include "node/experiment/emitted.h"

#include <errno.h>
#include <stdio.h>
#include <stdlib.h>
#include <strings.h>

#include "common/memory.h"
#include "node/experiment/csv.h"

enum { TABLE_LIMIT = 100, COLUMN_LIMIT = 10000, LONGEST_NAME_BYTES = 200 };

static const char *const FIXED_COLUMNS[] = {"scenario", "replication", "time"};
static const char *const RESERVED_NAMES[] = {"summary", "replications", "scenarios", "events",
                                             "samples"};

typedef struct {
    Output *output;
    Names columns;
    size_t headed_count; // The columns in the header as it was first written.
} EmittedTable;

// Both parts are offsets in `spellings`: the name runs up to the cell, and the cell up to `end`.
typedef struct {
    size_t name;
    size_t cell;
    size_t end;
} Field;

struct Emitted {
    Folder *folder;
    Names names;
    EmittedTable tables[TABLE_LIMIT];
    Field *fields;
    size_t field_count;
    size_t field_capacity;
    Buffer spellings;
    Bytes cells[COLUMN_LIMIT]; // Of the row in hand, by column, each with its comma.
};

Emitted *emitted_new(Folder *folder)
{
    Emitted *self = memory_new(1, sizeof *self);
    self->folder = folder;
    return self;
}

void emitted_destroy(Emitted *self)
{
    if (!self)
        return;
    for (size_t i = 0; i < self->names.count; i++)
        names_release(&self->tables[i].columns);
    names_release(&self->names);
    buffer_release(&self->spellings);
    free(self->fields);
    free(self);
}

void emitted_add_field(Emitted *self, const Entry *entry)
{
    Field field = {.name = self->spellings.length};
    buffer_append(&self->spellings, entry->subject.data, entry->subject.length);
    field.cell = self->spellings.length;
    if (entry->kind == ENTRY_NUMBER)
        csv_number(&self->spellings, entry->value);
    else
        csv_text(&self->spellings, entry->text);
    field.end = self->spellings.length;
    self->fields =
        memory_reserve(self->fields, &self->field_capacity, self->field_count + 1, sizeof field);
    self->fields[self->field_count++] = field;
}

// `emit` checks names too, but these bytes may come from another host.
static bool is_safe_name(Bytes name)
{
    bool is_safe = name.length > 0 && name.length <= LONGEST_NAME_BYTES && name.data[0] != '.';
    for (size_t i = 0; is_safe && i < name.length; i++)
        is_safe = (unsigned char)name.data[i] >= ' ' && name.data[i] != '/';
    for (size_t i = 0; is_safe && i < COUNT_OF(RESERVED_NAMES); i++)
        is_safe = name.length != strlen(RESERVED_NAMES[i]) ||
                  strncasecmp(name.data, RESERVED_NAMES[i], name.length) != 0;
    return is_safe;
}

static bool add_table(Emitted *self, Bytes name, Error *error)
{
    if (!is_safe_name(name))
        return error_set(error, STATUS_MODEL_FAILED, "emit cannot write a table named '%.*s'",
                         BYTES_FORMAT(name));
    if (self->names.count == TABLE_LIMIT)
        return error_set(error, STATUS_MODEL_FAILED,
                         "emit may fill %d tables at most, and '%.*s' is one more", TABLE_LIMIT,
                         BYTES_FORMAT(name));
    char file[LONGEST_NAME_BYTES + sizeof ".csv"];
    snprintf(file, sizeof file, "%.*s.csv", BYTES_FORMAT(name));
    Output *output = folder_add(self->folder, file, error);
    if (output)
        self->tables[names_add(&self->names, name)].output = output;
    return output != NULL;
}

// An attribute with the name of a fixed column gains a `_`, so that every column can be told apart.
static void write_header(EmittedTable *table)
{
    Buffer *out = &table->output->text;
    Buffer name = {0};
    buffer_append_string(out, "scenario,replication,time");
    for (size_t i = 0; i < table->columns.count; i++) {
        buffer_truncate(&name, 0);
        buffer_append(&name, table->columns.items[i].data, table->columns.items[i].length);
        for (size_t fixed = 0; fixed < COUNT_OF(FIXED_COLUMNS); fixed++) {
            if (!bytes_are(buffer_bytes(&name), FIXED_COLUMNS[fixed]))
                continue;
            while (names_find(&table->columns, buffer_bytes(&name)) != NO_NAME)
                buffer_append_byte(&name, '_');
        }
        csv_text(out, buffer_bytes(&name));
    }
    buffer_append_byte(out, '\n');
    buffer_release(&name);
    table->headed_count = table->columns.count;
}

static bool place_fields(Emitted *self, EmittedTable *table, Error *error)
{
    const char *spellings = self->spellings.data;
    for (size_t i = 0; i < table->columns.count; i++)
        self->cells[i] = bytes_of_string(",");
    for (size_t i = 0; i < self->field_count; i++) {
        const Field *field = &self->fields[i];
        size_t column =
            names_add(&table->columns, (Bytes){spellings + field->name, field->cell - field->name});
        if (column >= COLUMN_LIMIT)
            return error_set(error, STATUS_MODEL_FAILED, "%s may have %d columns at most",
                             table->output->name, COLUMN_LIMIT);
        self->cells[column] = (Bytes){spellings + field->cell, field->end - field->cell};
    }
    return true;
}

bool emitted_add_row(Emitted *self, Bytes opening, const Entry *row, Error *error)
{
    bool is_new = names_find(&self->names, row->subject) == NO_NAME;
    if (is_new && !add_table(self, row->subject, error))
        return false;
    EmittedTable *table = &self->tables[names_find(&self->names, row->subject)];
    if (!place_fields(self, table, error))
        return false;
    if (is_new)
        write_header(table);
    Buffer *out = &table->output->text;
    buffer_append(out, opening.data, opening.length);
    csv_number(out, row->time);
    for (size_t i = 0; i < table->columns.count; i++)
        buffer_append(out, self->cells[i].data, self->cells[i].length);
    buffer_append_byte(out, '\n');
    self->field_count = 0;
    buffer_truncate(&self->spellings, 0);
    return output_drain(table->output, error);
}

// Copies all but the header, adding empty cells to the end of each short row.
static bool copy_widened(FILE *old, EmittedTable *table, Error *error)
{
    Buffer *out = &table->output->text;
    size_t width = COUNT_OF(FIXED_COLUMNS) + table->columns.count;
    size_t cells = 1;
    bool is_quoted = false;
    bool is_header = true;
    for (int byte = getc_unlocked(old); byte != EOF; byte = getc_unlocked(old)) {
        is_quoted ^= byte == '"';
        cells += byte == ',' && !is_quoted;
        bool ends_row = byte == '\n' && !is_quoted;
        for (; ends_row && !is_header && cells < width; cells++)
            buffer_append_byte(out, ',');
        if (!is_header)
            buffer_append_byte(out, (char)byte);
        if (!ends_row)
            continue;
        cells = 1;
        is_header = false;
        if (!output_drain(table->output, error))
            return false;
    }
    return true;
}

static bool widen(Emitted *self, EmittedTable *table, Error *error)
{
    Draft *narrow = folder_restart(self->folder, table->output, error);
    if (!narrow)
        return false;
    write_header(table);
    FILE *old = fopen(draft_hidden_path(narrow), "re");
    bool done = old && copy_widened(old, table, error);
    if (!old || ferror(old))
        done = error_set(error, STATUS_USAGE, "cannot read back %s: %s", table->output->name,
                         strerror(errno));
    if (old)
        fclose(old);
    draft_destroy(narrow);
    return done;
}

bool emitted_finish(Emitted *self, Error *error)
{
    for (size_t i = 0; i < self->names.count; i++) {
        EmittedTable *table = &self->tables[i];
        if (table->headed_count < table->columns.count && !widen(self, table, error))
            return false;
    }
    return true;
}
