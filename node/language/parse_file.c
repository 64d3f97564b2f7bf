// Whole files: the one that was asked for, and those that it imports.
#include "common/encoding.h"
#include "node/language/forms.h"
#include "node/language/grammar.h"

enum { SOURCE_LIMIT_MIB = 16, SOURCE_LIMIT_BYTES = SOURCE_LIMIT_MIB << 20 };

static bool ends_in_parent(const Buffer *path, size_t last_step)
{
    return strcmp(buffer_string(path) + last_step, "..") == 0;
}

static void append_step(Buffer *path, Bytes step)
{
    if (step.length == 0 || bytes_are(step, "."))
        return;
    const char *slash = strrchr(buffer_string(path), '/');
    size_t last_step = slash ? (size_t)(slash - path->data) + 1 : 0;
    bool has_steps = last_step < path->length;
    if (bytes_are(step, "..") && has_steps && !ends_in_parent(path, last_step)) {
        buffer_truncate(path, last_step > 1 ? last_step - 1 : last_step);
        return;
    }
    if (has_steps)
        buffer_append_byte(path, '/');
    buffer_append(path, step.data, step.length);
}

static void append_steps(Buffer *path, Bytes steps)
{
    if (steps.length > 0 && steps.data[0] == '/') {
        buffer_truncate(path, 0);
        buffer_append_byte(path, '/');
    }
    for (size_t start = 0, end = 0; end <= steps.length; end++) {
        if (end == steps.length || steps.data[end] == '/') {
            append_step(path, (Bytes){steps.data + start, end - start});
            start = end + 1;
        }
    }
}

// Leaves out "." and "folder/..", so that a file has one name however it is reached.
static const char *resolve_path(Arena *arena, const char *beside, Bytes relative)
{
    const char *slash = strrchr(beside, '/');
    Buffer path = {0};
    append_steps(&path, (Bytes){beside, slash ? (size_t)(slash - beside) + 1 : 0});
    append_steps(&path, relative);
    const char *resolved = arena_copy(arena, buffer_bytes(&path)).data;
    buffer_release(&path);
    return resolved;
}

typedef enum { DECODED, TOO_LONG, NOT_TEXT } Decoding;

// After a fault, the source holds the text that comes before it.
static Decoding decode(Parser *self, Source *source, Bytes contents)
{
    source->text = bytes_of_string("");
    self->source_bytes += contents.length;
    if (self->source_bytes > SOURCE_LIMIT_BYTES)
        return TOO_LONG;
    Buffer text = {0};
    bool is_text = encoding_decode(contents, &text);
    source->text = arena_copy(self->arena, buffer_bytes(&text));
    buffer_release(&text);
    return is_text ? DECODED : NOT_TEXT;
}

static void parse_decoded(Parser *self, const Source *source, Decoding decoding, NodeList *list)
{
    Position fault = {source, (uint32_t)source->text.length};
    if (decoding == TOO_LONG)
        parser_fail_limit(self, fault,
                          "the program is longer than the limit of %d MiB; keep its data in a "
                          "CSV file, and read that with table(\"data.csv\")",
                          SOURCE_LIMIT_MIB);
    if (decoding == NOT_TEXT)
        parser_fail(self, fault,
                    "the next character is not UTF-8 text; save the file again as plain text, "
                    "choosing the encoding UTF-8");
    parser_start(self, source);
    parse_top_level(self, list);
}

static Source *new_source(Parser *self, const char *name)
{
    Source *source = arena_allocate(self->arena, sizeof *source);
    source->name = arena_copy(self->arena, bytes_of_string(name)).data;
    return source;
}

Node *parse_main_file(Parser *self, const char *name, Bytes contents)
{
    Source *source = new_source(self, name);
    self->main_path = resolve_path(self->arena, "", bytes_of_string(name));
    Node *program = node_new(self->arena, NODE_BLOCK, (Position){source, 0});
    parse_decoded(self, source, decode(self, source, contents), &program->list);
    return program;
}

static Decoding read_import(Parser *self, Source *source, Position at)
{
    Buffer contents = {0};
    Error error;
    if (!self->request->read_file(self->request->read_context, source->name, &contents, &error)) {
        buffer_release(&contents);
        parser_fail(self, at, "%s", error.message);
    }
    Decoding decoding = decode(self, source, buffer_bytes(&contents));
    buffer_release(&contents);
    return decoding;
}

Node *parse_import(Parser *self)
{
    Node *sequence = parser_take_node(self, NODE_SEQUENCE);
    if (parser_peek(self) != TOKEN_TEXT)
        parser_fail(self, parser_here(self),
                    "'import' takes the name of a FLEX file, as in: import \"ward.flex\"; the "
                    "library, with its distributions and resources, needs no import");
    Node *name = parser_take_text(self);
    if (!self->request->read_file)
        parser_fail(self, sequence->at, "no files can be imported here");
    if (name->text.length == 0)
        parser_fail(self, name->at, "'import' needs the name of a file");

    // A file counts as imported from the moment it is opened, which ends any cycle.
    const char *path = resolve_path(self->arena, self->cursor.source->name, name->text);
    if (strcmp(path, self->main_path) == 0 || !forms_note_import(self->request->forms, path))
        return sequence;
    Source *source = new_source(self, path);
    Cursor importer = self->cursor;
    parse_decoded(self, source, read_import(self, source, name->at), &sequence->list);
    self->cursor = importer;
    return sequence;
}
