// The built-ins that the sheet engine has beyond FLEX's own.
#include <math.h>
#include <unicase.h>
#include <unictype.h>
#include <unistr.h>

#include "common/hash.h"
#include "common/spelling.h"
#include "common/version.h"
#include "node/experiment/csv.h"
#include "node/library/picture_svg.h"
#include "node/library/simulation_state.h"
#include "node/library/table_number.h"
#include "node/library/table_rows.h"
#include "node/machine/lenient.h"
#include "node/sheets/plain_data.h"
#include "node/sheets/sheet_state.h"

enum { REMEMBERED_LIMIT = 200000 };

static Sheet *sheet_of(const Machine *machine)
{
    return machine->host.context;
}

static Value take_request(Machine *machine, const Value *arguments)
{
    (void)arguments;
    return plain_data_from_json(machine, sheet_of(machine)->request);
}

static Value give_reply(Machine *machine, const Value *arguments)
{
    Sheet *sheet = sheet_of(machine);
    json_decref(sheet->reply);
    sheet->reply = plain_data_to_json(arguments[0]);
    return VALUE_NONE;
}

static Value sheet_format(Machine *machine, const Value *arguments)
{
    (void)machine;
    (void)arguments;
    return value_of_number(SHEET_FORMAT);
}

static Value hold_formulas(Machine *machine, const Value *arguments)
{
    Value was_held = value_of_truth(machine->watchers.is_held);
    machine->watchers.is_held = value_same(arguments[0], VALUE_TRUE);
    machine_alert(machine);
    return was_held;
}

static Value reconsider_formulas(Machine *machine, const Value *arguments)
{
    Sheet *sheet = sheet_of(machine);
    if (value_same(arguments[0], VALUE_FALSE)) {
        lenient_reconsider(machine, NULL);
    } else if (sheet->was_cut_short) {
        sheet->was_cut_short = false;
        lenient_reconsider(machine, SHEET_OVERDUE);
    }
    return VALUE_NONE;
}

static Value host_errors(Machine *machine, const Value *arguments)
{
    (void)arguments;
    const char *const errors[] = {LENIENT_CYCLE, SHEET_OVERDUE, SHEET_RUNAWAY, SHEET_TOO_LARGE};
    Vector *texts = vector_new(machine, COUNT_OF(errors));
    for (size_t i = 0; i < COUNT_OF(errors); i++)
        vector_push(machine, texts, value_of_string(machine, errors[i]));
    return value_of_object(texts);
}

static Value check_time(Machine *machine, const Value *arguments)
{
    (void)arguments;
    if (sheet_is_out_of_time(sheet_of(machine)))
        machine_fail(machine, "it has taken too long, and was stopped; its loop may never end");
    return VALUE_NONE;
}

static Value is_in_formula(Machine *machine, const Value *arguments)
{
    (void)arguments;
    return value_of_truth(machine->observer != NULL);
}

static Value recall(Machine *machine, const Value *arguments)
{
    Record *notes = argument_object(machine, arguments, 0, OBJECT_RECORD, "a record");
    for (uint32_t i = 0; !notes->index && i < notes->used; i++)
        if (value_same(notes->fields[i].key, arguments[1]))
            return notes->fields[i].value;
    if (value_is(arguments[1], OBJECT_VECTOR))
        return VALUE_NONE;
    const Field *field = record_find(machine, notes, arguments[1]);
    return field ? field->value : VALUE_NONE;
}

static Value remember(Machine *machine, const Value *arguments)
{
    Record *notes = argument_object(machine, arguments, 0, OBJECT_RECORD, "a record");
    if (notes->count < REMEMBERED_LIMIT)
        record_set(machine, notes, arguments[1], arguments[2]);
    return arguments[2];
}

static Value forget(Machine *machine, const Value *arguments)
{
    record_remove(machine, argument_object(machine, arguments, 0, OBJECT_RECORD, "a record"),
                  arguments[1]);
    return VALUE_NONE;
}

static Value identity(Machine *machine, const Value *arguments)
{
    return record_identity_key(argument_object(machine, arguments, 0, OBJECT_VECTOR, "a vector"));
}

Text *sheet_fold_name(Machine *machine, Bytes name)
{
    Buffer *folded = &machine->scratch;
    buffer_truncate(folded, 0);
    machine_spend(machine, name.length);
    bool is_after_gap = false;
    for (size_t at = 0; at < name.length;) {
        ucs4_t character = 0;
        at += (size_t)u8_mbtouc(&character, (const uint8_t *)name.data + at, name.length - at);
        bool is_kept = uc_is_alnum(character) || uc_is_general_category(character, UC_CATEGORY_M);
        if (is_kept && is_after_gap && folded->length)
            buffer_append_byte(folded, '_');
        is_after_gap = !is_kept;
        uint8_t bytes[6];
        if (is_kept)
            buffer_append(folded, bytes,
                          (size_t)u8_uctomb(bytes, uc_tolower(character), sizeof bytes));
    }
    return text_new(machine, buffer_bytes(folded));
}

static Value fold_name(Machine *machine, const Value *arguments)
{
    return value_of_object(sheet_fold_name(machine, value_text(machine, arguments[0])->bytes));
}

static Value suggestion(Machine *machine, const Value *arguments)
{
    Spelling spelling = {.typed = argument_text(machine, arguments, 0)->bytes};
    const Vector *known = argument_vector(machine, arguments, 1);
    machine_spend(machine, known->count * 32);
    for (size_t i = 0; i < known->count; i++)
        spelling_offer(&spelling, value_text(machine, known->items[i])->bytes);
    buffer_truncate(&machine->scratch, 0);
    spelling_suggest(&spelling, &machine->scratch);
    return value_of_bytes(machine, buffer_bytes(&machine->scratch));
}

static Value filled(Machine *machine, const Value *arguments)
{
    if (!value_is(arguments[0], OBJECT_VECTOR))
        return arguments[0];
    const Vector *all = argument_vector(machine, arguments, 0);
    size_t first_gap = 0;
    while (first_gap < all->count && !value_is_none(all->items[first_gap]))
        first_gap++;
    if (first_gap == all->count)
        return arguments[0];
    Vector *kept = vector_new(machine, all->count);
    for (size_t i = 0; i < all->count; i++)
        if (!value_is_none(all->items[i]))
            vector_push(machine, kept, all->items[i]);
    return value_of_object(kept);
}

static Table table_of_texts(Machine *machine, const Vector *rows, Arena *arena)
{
    size_t width = ((Vector *)value_object(rows->items[0]))->count;
    Table table = {.row_count = rows->count,
                   .column_count = width,
                   .cells = arena_allocate(arena, rows->count * width * sizeof(TableCell)),
                   .lines = arena_allocate(arena, rows->count * sizeof(uint32_t))};
    for (size_t row = 0; row < rows->count; row++) {
        const Vector *texts = value_object(rows->items[row]);
        table.lines[row] = (uint32_t)row + 1;
        for (size_t column = 0; column < width; column++) {
            Bytes text = table_trim(value_text(machine, texts->items[column])->bytes);
            *table_cell(&table, row, column) = (TableCell){
                text.length ? TABLE_CELL_TEXT : TABLE_CELL_EMPTY, 0, arena_copy(arena, text)};
        }
    }
    return table;
}

static const Vector *argument_block(Machine *machine, const Value *arguments)
{
    const Vector *rows = argument_vector(machine, arguments, 0);
    const Vector *first = rows->count ? value_as(rows->items[0], OBJECT_VECTOR) : NULL;
    bool is_block = first != NULL;
    for (size_t i = 0; is_block && i < rows->count; i++) {
        const Vector *row = value_as(rows->items[i], OBJECT_VECTOR);
        is_block = row && row->count == first->count;
    }
    if (!is_block)
        argument_refuse(machine, arguments, 0, "rows of one length");
    return rows;
}

// The separator of a file that would be read in the same way. A comma settles 1,234 and 1.234 for a
// decimal point, a semicolon settles neither, and none settles only the second.
static char separator_for(const Sheet *sheet, bool is_pasted)
{
    const char *mark = json_string_value(json_object_get(sheet->request, "decimal_mark"));
    if (mark && strcmp(mark, ".") == 0)
        return ',';
    return mark && is_pasted ? ';' : '\0';
}

// As a table's file is read, the whole block has one decimal mark.
static Value read_numbers(Machine *machine, const Value *arguments)
{
    Arena *arena = &simulation_of(machine)->arena;
    arena_release(arena);
    const Vector *rows = argument_block(machine, arguments);
    Table table = table_of_texts(machine, rows, arena);
    Error error;
    char separator = separator_for(sheet_of(machine), value_same(arguments[1], VALUE_TRUE));
    if (!table_read_numbers(&table, "line", separator, &error)) {
        const char *cause = strstr(error.message, "error: ");
        machine_fail(machine, "%s", cause ? cause + strlen("error: ") : error.message);
    }
    Vector *numbers = vector_new(machine, table.row_count);
    for (size_t row = 0; row < table.row_count; row++) {
        Vector *line = vector_new(machine, table.column_count);
        for (size_t column = 0; column < table.column_count; column++) {
            const TableCell *cell = table_cell(&table, row, column);
            bool is_number = cell->kind == TABLE_CELL_NUMBER && isfinite(cell->number);
            vector_push(machine, line, is_number ? value_of_number(cell->number) : VALUE_NONE);
        }
        vector_push(machine, numbers, value_of_object(line));
    }
    return value_of_object(numbers);
}

static Value csv_cell(Machine *machine, const Value *arguments)
{
    Buffer *cell = &machine->scratch;
    buffer_truncate(cell, 0);
    if (!value_is_none(arguments[0]))
        csv_first_text(cell, value_show(machine, arguments[0]));
    return value_of_bytes(machine, buffer_bytes(cell));
}

static Value unguard(Machine *machine, const Value *arguments)
{
    return value_of_bytes(machine, csv_unguard(argument_text(machine, arguments, 0)->bytes));
}

static Value digest(Machine *machine, const Value *arguments)
{
    Hash hash = hash_of(argument_text(machine, arguments, 0)->bytes);
    return value_of_string(machine, hash_text(hash).text);
}

static Value picture_svg(Machine *machine, const Value *arguments)
{
    Buffer *svg = &sheet_of(machine)->svg;
    buffer_truncate(svg, 0);
    picture_write_svg(machine, arguments[0], svg);
    return value_of_bytes(machine, buffer_bytes(svg));
}

static const BuiltinDefinition BUILTINS[] = {
    {"take_request()", "The host's request.", take_request, 0},
    {"give_reply(reply)", "Answers it.", give_reply, 0},
    {"sheet_format()", "The newest format of document that this release knows.", sheet_format, 0},
    {"hold_formulas(is_held)",
     "While they are held, no formula or watcher is tested. Gives whether they were.",
     hold_formulas, BUILTIN_ACTS},
    {"reconsider_formulas(overdue)",
     "Tests again those that were cut short for lack of time, or else those found in a cycle.",
     reconsider_formulas, BUILTIN_ACTS},
    {"host_errors()", "Those that the host gives to formulas.", host_errors, 0},
    {"check_time()", "Fails if this request has taken too long.", check_time, 0},
    {"is_in_formula()", "Whether a formula or a condition is running.", is_in_formula, 0},
    {"recall(notes, key)", "`notes[key]`, unseen by the watchers.", recall, 0},
    {"remember(notes, key, value)",
     "Assigns `notes[key]` unseen, which even a formula may do, and gives the value.", remember, 0},
    {"forget(notes, key)", "Removes it unseen.", forget, 0},
    {"identity(v)", "A key for this very vector, for as long as it lasts.", identity, 0},
    {"compile(source, gives_value)", "A cell's FLEX text as a procedure.", sheet_compile, 0},
    {"fold_name(name)", "The form in which names are compared.", fold_name, 0},
    {"suggestion(typed, known)", "\"; did you mean 'x'?\", or nothing.", suggestion, 0},
    {"filled(v)", "A vector without its `none`s. Anything else gives itself.", filled, 0},
    {"read_numbers(rows, is_pasted: false)",
     "For rows of texts, rows of the numbers that they are, or of `none`.", read_numbers, 0},
    {"csv_cell(value)", "As a run writes it, so that no spreadsheet takes text for a formula.",
     csv_cell, 0},
    {"unguard(text)", "Takes off the apostrophe that `csv_cell` adds.", unguard, 0},
    {"digest(text)", "Its hash, in hexadecimal.", digest, 0},
    {"picture_svg(picture)", "The picture as an SVG document.", picture_svg, 0},
};

const LibrarySubject sheet_natives = {"Sheets", BUILTINS, COUNT_OF(BUILTINS), NULL};
