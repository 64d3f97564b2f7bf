// Tables that a model reads, and rows that it writes.
#include <limits.h>
#include <strings.h>
#include <unictype.h>
#include <unistr.h>

#include "common/input_names.h"
#include "common/spelling.h"
#include "node/library/builtins.h"
#include "node/library/simulation_state.h"

enum { EMITTED_NAME_LIMIT_BYTES = 100, LISTED_COLUMN_LIMIT = 12 };

// The tables that a run writes by itself.
static const char *const RUN_TABLES[] = {"summary", "replications", "scenarios", "events",
                                         "samples"};

static Value cell_value(Machine *machine, const TableCell *cell)
{
    if (cell->kind == TABLE_CELL_NUMBER)
        return value_of_number(cell->number);
    return cell->kind == TABLE_CELL_TEXT ? value_of_bytes(machine, cell->text) : VALUE_NONE;
}

static Value rows_of(Machine *machine, const Table *table)
{
    Vector *headers = vector_new(machine, table->column_count);
    for (size_t column = 0; column < table->column_count; column++)
        vector_push(machine, headers, value_of_bytes(machine, table->headers[column]));
    Vector *rows = vector_new(machine, table->row_count);
    for (size_t row = 0; row < table->row_count; row++) {
        Record *record = record_new(machine, table->column_count);
        for (size_t column = 0; column < table->column_count; column++)
            record_set(machine, record, headers->items[column],
                       cell_value(machine, table_cell(table, row, column)));
        record->object.flags |= RECORD_IS_ROW;
        vector_push(machine, rows, value_of_object(record));
    }
    machine_spend(machine, table->row_count * table->column_count * 8);
    return value_of_object(rows);
}

static Value builtin_table(Machine *machine, const Value *arguments)
{
    Bytes name = argument_text(machine, arguments, 0)->bytes;
    if (!name.length || name.length >= PATH_MAX || memchr(name.data, '\0', name.length) ||
        name.data[0] == INPUT_MARK[0])
        argument_refuse(machine, arguments, 0, "the name of a file, such as \"arrivals.csv\"");
    char path[PATH_MAX] = {0};
    memcpy(path, name.data, name.length);
    const Table *table = simulation_table(machine, path);
    return table ? rows_of(machine, table) : VALUE_NONE;
}

static _Noreturn void refuse_column(Machine *machine, const Record *row, size_t number, Bytes name)
{
    Buffer *advice = &machine->scratch;
    buffer_truncate(advice, 0);
    Spelling spelling = {.typed = name};
    size_t listed = 0;
    for (Field *field = NULL; (field = record_next(row, field));) {
        const Text *header = value_as(field->key, OBJECT_TEXT);
        if (!header)
            continue;
        spelling_offer(&spelling, header->bytes);
        if (listed++ < LISTED_COLUMN_LIMIT)
            buffer_format(advice, "%s'%.*s'", listed == 1 ? "; it has " : ", ",
                          BYTES_FORMAT(header->bytes));
    }
    if (listed > LISTED_COLUMN_LIMIT)
        buffer_format(advice, " and %zu more", listed - LISTED_COLUMN_LIMIT);
    spelling_suggest(&spelling, advice);
    machine_fail(machine, "row %zu of the table has no column '%.*s'%s", number, BYTES_FORMAT(name),
                 buffer_string(advice));
}

static Value builtin_column(Machine *machine, const Value *arguments)
{
    if (!value_is(arguments[0], OBJECT_VECTOR))
        argument_refuse(machine, arguments, 0, "a vector of records, as table(\"file.csv\") gives");
    const Vector *rows = argument_vector(machine, arguments, 0);
    Bytes name = argument_text(machine, arguments, 1)->bytes;
    Vector *cells = vector_new(machine, rows->count);
    for (size_t i = 0; i < rows->count; i++) {
        Record *row = value_as(rows->items[i], OBJECT_RECORD);
        if (!row)
            machine_fail(machine, "column needs a vector of records, but element %zu is %s", i + 1,
                         value_describe(machine, rows->items[i]).text);
        watch_read(machine, row);
        const Field *field = record_find(machine, row, arguments[1]);
        if (!field)
            refuse_column(machine, row, i + 1, name);
        vector_push(machine, cells, field->value);
    }
    return value_of_object(cells);
}

// The name becomes a file's, so it may not lead out of the output folder.
static bool is_plain_name(Bytes name)
{
    if (!name.length || name.length > EMITTED_NAME_LIMIT_BYTES || name.data[0] == '.')
        return false;
    for (size_t at = 0; at < name.length;) {
        ucs4_t character = 0;
        at += (size_t)u8_mbtouc(&character, (const uint8_t *)name.data + at, name.length - at);
        bool is_mark = character == '_' || character == '-' || character == ' ' || character == '.';
        if (!is_mark && !uc_is_alnum(character))
            return false;
    }
    return true;
}

static Bytes argument_emitted_name(Machine *machine, const Value *arguments)
{
    Bytes name = argument_text(machine, arguments, 0)->bytes;
    if (!is_plain_name(name))
        argument_refuse(machine, arguments, 0,
                        "a short name for a file, such as \"visits\" (letters, digits, spaces, "
                        "'_', '-', and '.' except at its start)");
    for (size_t i = 0; i < COUNT_OF(RUN_TABLES); i++)
        if (name.length == strlen(RUN_TABLES[i]) &&
            strncasecmp(name.data, RUN_TABLES[i], name.length) == 0)
            machine_fail(machine, "a run writes its own table named '%s'; give yours another name",
                         RUN_TABLES[i]);
    return name;
}

static Value builtin_emit(Machine *machine, const Value *arguments)
{
    Bytes name = argument_emitted_name(machine, arguments);
    const Record *row =
        argument_object(machine, arguments, 1, OBJECT_RECORD, "a record, such as {stay: 3}");
    if (!machine->host.emit)
        return VALUE_NONE;

    Buffer *fields = &machine->scratch;
    heap_require(machine, (double)row->count * sizeof(EmittedField));
    machine_spend(machine, (size_t)row->count * 16);
    buffer_truncate(fields, 0);
    for (Field *field = NULL; (field = record_next(row, field));) {
        EmittedField emitted = {.name = value_text(machine, field->key)->bytes, .text = {"", 0}};
        emitted.is_number = value_is_number(field->value);
        if (emitted.is_number)
            emitted.number = field->value.number;
        else if (!value_is_none(field->value))
            emitted.text = value_text(machine, field->value)->bytes;
        buffer_append(fields, &emitted, sizeof emitted);
    }
    machine->host.emit(machine->host.context, name, machine->now, (const void *)fields->data,
                       row->count);
    return VALUE_NONE;
}

static const BuiltinDefinition BUILTINS[] = {
    {"table(file)",
     "Reads a CSV file beside the model as a vector with a record for each row: numbers as "
     "numbers, empty cells as `none`. A row's attributes match whatever the header's case, padding "
     "or use of spaces for `_`.",
     builtin_table, BUILTIN_ACTS},
    {"column(t, name)", "A vector of what each row of the table `t` holds under that header.",
     builtin_column, 0},
    {"emit(name, row)",
     "Adds the record `row` to the output table of that name, if the run keeps any (`--out`).",
     builtin_emit, BUILTIN_ACTS},
};

const LibrarySubject tables_subject = {"Tables", BUILTINS, COUNT_OF(BUILTINS), NULL};
