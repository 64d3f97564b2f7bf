// The routes of the Sheets view. docs/sheets.md lists them.
#include <ctype.h>
#include <math.h>
#include <strings.h>

#include "common/memory.h"
#include "node/experiment/csv.h"
#include "node/library/table_file.h"
#include "node/workbench/sheet_file.h"
#include "node/workbench/shelf.h"

enum { IMPORTED_CELL_LIMIT = 250000 };

static void *start(Workbench *workbench, Error *error)
{
    (void)error;
    return shelf_new(workbench);
}

static void stop(void *shelf)
{
    shelf_destroy(shelf);
}

static void reply_or_fail(Request *request, json_t *reply, const Error *error)
{
    if (reply)
        request_reply(request, reply);
    else
        request_fail(request, error);
}

static void list(void *shelf, Request *request)
{
    Error error;
    reply_or_fail(request, shelf_list(shelf, &error), &error);
}

static void ask(void *shelf, Request *request)
{
    const char *name = NULL;
    json_t *question = NULL;
    if (!request_unpack(request, "{s:s, s:o}", "name", &name, "request", &question))
        return;
    Error error;
    if (json_is_object(question))
        reply_or_fail(request, shelf_ask(shelf, name, question, &error), &error);
    else
        request_refuse(request, HTTP_BAD_REQUEST, "'request' must be an object");
}

static bool spells(Bytes text, const char *word)
{
    return text.length == strlen(word) && strncasecmp(text.data, word, text.length) == 0;
}

// As if it had been pasted: 007 keeps its zeros, and TRUE is a truth.
static json_t *json_of_cell(const TableCell *cell)
{
    Bytes text = cell->text;
    bool is_code = text.length > 1 && text.data[0] == '0' && isdigit((unsigned char)text.data[1]);
    if (cell->kind == TABLE_CELL_NUMBER && isfinite(cell->number) && !is_code)
        return json_of_number(cell->number);
    if (spells(text, "true") || spells(text, "false"))
        return json_boolean(spells(text, "true"));
    return cell->kind == TABLE_CELL_EMPTY ? json_null() : json_of_bytes(csv_unguard(text));
}

static json_t *rows_of(const Table *table)
{
    json_t *heads = json_array();
    json_t *rows = json_pack("[o]", heads);
    for (size_t column = 0; column < table->column_count; column++)
        json_array_append_new(heads, json_of_bytes(csv_unguard(table->headers[column])));
    for (size_t row = 0; row < table->row_count; row++) {
        json_t *cells = json_array();
        for (size_t column = 0; column < table->column_count; column++)
            json_array_append_new(cells, json_of_cell(table_cell(table, row, column)));
        json_array_append_new(rows, cells);
    }
    return rows;
}

static json_t *read_table(const char *name, Bytes contents, Error *error)
{
    Table *table = table_read(name, contents, error);
    json_t *reply = NULL;
    if (table && table->row_count * table->column_count > IMPORTED_CELL_LIMIT)
        error_format(error, STATUS_USAGE, "%s has more than the %d cells that a grid may have",
                     name, IMPORTED_CELL_LIMIT);
    else if (table)
        reply = json_pack("{s:o}", "rows", rows_of(table));
    table_destroy(table);
    return reply;
}

// The body is a file as it was saved: a sheet's, or a table's, which is read as a model reads one.
static void read_file(void *shelf, Request *request)
{
    (void)shelf;
    const char *name = request_argument(request, "name") ?: "the file";
    const char *extension = strrchr(name, '.');
    Error error;
    json_t *reply = NULL;
    if (extension && strcasecmp(extension, SHEET_EXTENSION) == 0)
        reply =
            json_pack("{s:o}", "document", sheet_file_parse(name, request_body(request), &error));
    else
        reply = read_table(name, request_body(request), &error);
    reply_or_fail(request, reply, &error);
}

static const Route ROUTES[] = {
    {"GET", "/api/sheets", list, 0},
    {"POST", "/api/sheets/ask", ask, SHEET_LIMIT_BYTES},
    {"POST", "/api/sheets/read", read_file, SHEET_LIMIT_BYTES},
};

const Part sheets_part = {start, stop, ROUTES, COUNT_OF(ROUTES)};
