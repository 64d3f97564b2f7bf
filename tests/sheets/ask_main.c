// Opens a sheet on the document in its first line of input, and answers a request for each further
// line. It lets the engine be tested without a server.
#include <stdio.h>

#include "node/sheets/sheet.h"

static json_t *read_json(void)
{
    return json_loadf(stdin, JSON_DISABLE_EOF_CHECK | JSON_ALLOW_NUL, NULL);
}

static void write_json(json_t *json)
{
    json_dumpf(json, stdout, JSON_COMPACT);
    putchar('\n');
    fflush(stdout);
    json_decref(json);
}

int main(void)
{
    Error error;
    json_t *opening = read_json();
    Sheet *sheet = sheet_open(json_object_get(opening, "document"), &error);
    json_decref(opening);
    write_json(sheet ? json_object() : json_pack("{s:s}", "error", error.message));
    for (json_t *request; sheet && (request = read_json()); json_decref(request))
        write_json(sheet_ask(sheet, request));
    sheet_destroy(sheet);
    return 0;
}
