#include "node/workbench/page.h"

#include "common/embed.h"
#include "common/memory.h"
#include "node/workbench/request_state.h"

// workbench.mk lists the files as PAGE_FILE(symbol, "name").
#define PAGE_FILE(symbol, name) EMBED_TEXT(symbol, "node/workbench/page/" name);
#include "page_files.h"
#undef PAGE_FILE

typedef struct {
    const char *name;
    const char *contents;
} PageFile;

static const PageFile FILES[] = {
#define PAGE_FILE(symbol, name) {name, symbol},
#include "page_files.h"
#undef PAGE_FILE
};

static const char *type_of(const char *name)
{
    const char *extension = strrchr(name, '.');
    return strcmp(extension, ".js") == 0    ? "text/javascript; charset=utf-8"
           : strcmp(extension, ".css") == 0 ? "text/css; charset=utf-8"
           : strcmp(extension, ".svg") == 0 ? "image/svg+xml"
                                            : "text/html; charset=utf-8";
}

// index.html names the other files under the token, and they name each other relatively.
static void append_with_token(Buffer *out, const char *text, const char *token)
{
    static const char BLANK[] = "{token}";
    for (const char *blank; (blank = strstr(text, BLANK)); text = blank + strlen(BLANK))
        buffer_format(out, "%.*s%s", (int)(blank - text), text, token);
    buffer_append_string(out, text);
}

static void send_file(Request *request, const PageFile *file, const char *token)
{
    Buffer contents = {0};
    if (strcmp(file->name, "index.html") == 0)
        append_with_token(&contents, file->contents, token);
    else
        buffer_append_string(&contents, file->contents);
    struct MHD_Response *response =
        MHD_create_response_from_buffer(contents.length, contents.data, MHD_RESPMEM_MUST_COPY);
    request_send(request, HTTP_OK, response, type_of(file->name), true);
    buffer_release(&contents);
}

bool page_serve(Request *request, const char *path, const char *token)
{
    if (path[0] != '/')
        return false;
    const char *name = path[1] ? path + 1 : "index.html";
    for (size_t i = 0; i < COUNT_OF(FILES); i++) {
        if (strcmp(FILES[i].name, name) == 0) {
            send_file(request, &FILES[i], token);
            return true;
        }
    }
    return false;
}
