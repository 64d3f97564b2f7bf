#include "node/workbench/sheet_file.h"

#include <sys/stat.h>
#include <unistd.h>

#include "common/encoding.h"
#include "common/file.h"
#include "node/context/name.h"

json_t *sheet_file_parse(const char *source, Bytes contents, Error *error)
{
    Buffer text = {0};
    json_error_t fault;
    bool is_text = encoding_decode(contents, &text);
    json_t *document =
        is_text
            ? json_loadb(buffer_string(&text), text.length,
                         JSON_ALLOW_NUL | JSON_REJECT_DUPLICATES | JSON_DECODE_INT_AS_REAL, &fault)
            : NULL;
    if (!is_text)
        error_format(error, STATUS_USAGE, "%s is not a sheet: it is not UTF-8 text", source);
    else if (!document)
        error_format(error, STATUS_USAGE, "%s is not a sheet: %s, at line %d, column %d", source,
                     fault.text, fault.line, fault.column);
    buffer_release(&text);
    return document;
}

static json_t *read_file(const char *path, Error *error)
{
    Buffer contents = {0};
    json_t *document = file_read(path, SHEET_LIMIT_BYTES, &contents, error)
                           ? sheet_file_parse(path, buffer_bytes(&contents), error)
                           : NULL;
    buffer_release(&contents);
    return document;
}

bool sheet_file_take_model(WorkbenchOptions *options, Buffer *path, Error *error)
{
    const char *extension = options->model ? strrchr(options->model, '.') : NULL;
    if (!extension || strcmp(extension, SHEET_EXTENSION) != 0)
        return true;
    options->sheet = options->model;
    buffer_format(path, "%.*s.flex", (int)(extension - options->sheet), options->sheet);
    options->model = access(path->data, F_OK) == 0 ? path->data : NULL;
    json_t *document = read_file(options->sheet, error);
    bool is_sound = document != NULL;
    json_decref(document);
    return is_sound;
}

// Without its extension. False if there is neither a sheet's file nor a model's.
static bool append_stem(Workbench *workbench, Buffer *stem)
{
    const WorkbenchOptions *options = workbench_options(workbench);
    const char *path = options->sheet ?: options->model;
    if (!path)
        return false;
    const char *extension = strrchr(path_base(path), '.');
    buffer_append(stem, path, extension ? (size_t)(extension - path) : strlen(path));
    return true;
}

void sheet_file_first_name(Workbench *workbench, Buffer *name)
{
    Buffer stem = {0};
    ContextName read;
    Error error;
    const char *base = append_stem(workbench, &stem) ? path_base(buffer_string(&stem)) : "";
    bool is_plain = !strchr(base, '@') && context_name_read(&read, base, &error);
    buffer_append_string(name, is_plain ? base : "sheet");
    buffer_release(&stem);
}

static bool find_start(Workbench *workbench, const char *name, Buffer *path, struct stat *status)
{
    Buffer first = {0};
    sheet_file_first_name(workbench, &first);
    bool may_have_file = strcmp(name, first.data) == 0 && append_stem(workbench, path);
    buffer_release(&first);
    buffer_append_string(path, SHEET_EXTENSION);
    return may_have_file && stat(path->data, status) == 0;
}

void sheet_file_tell_if_newer(Workbench *workbench, const char *name, uint64_t saved_ms,
                              Buffer *news)
{
    Buffer path = {0};
    struct stat status;
    if (find_start(workbench, name, &path, &status) && (uint64_t)status.st_mtime * 1000 > saved_ms)
        buffer_format(news,
                      "This is the sheet as the store has it, but %s is newer. To use that "
                      "instead, open it from the File menu.\n",
                      path.data);
    buffer_release(&path);
}

bool sheet_file_read_start(Workbench *workbench, const char *name, json_t **document, Error *error)
{
    Buffer path = {0};
    struct stat status;
    bool has_file = find_start(workbench, name, &path, &status);
    *document = has_file ? read_file(path.data, error) : NULL;
    buffer_release(&path);
    return !has_file || *document;
}
