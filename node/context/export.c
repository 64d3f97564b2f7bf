#include "node/context/export.h"

#include <endian.h>
#include <errno.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/stat.h>

#include "common/file.h"
#include "common/version.h"
#include "proto/context.pb-c.h"
#include "proto/packing.h"

typedef Flex__Context__Export ExportMessage;
typedef Flex__Context__Part PartMessage;

enum { HEAD_LIMIT_BYTES = 64 * 1024 };

static const char FIRST_WORDS[] = "FLEX context, format ";
static const size_t FILE_LIMIT_BYTES = (size_t)2 * STORE_BLOB_LIMIT_BYTES;

static void append_head(Buffer *out, const char *name, const ContextPart *parts, size_t count)
{
    PartMessage listed[CONTEXT_PART_LIMIT];
    PartMessage *pointers[CONTEXT_PART_LIMIT];
    for (size_t i = 0; i < count; i++) {
        flex__context__part__init(pointers[i] = &listed[i]);
        listed[i].name = binary_of_string(parts[i].name);
        listed[i].size = parts[i].contents.length;
    }
    ExportMessage message = FLEX__CONTEXT__EXPORT__INIT;
    message.name = binary_of_string(name);
    message.parts = pointers;
    message.n_parts = count;
    uint32_t length = htobe32((uint32_t)flex__context__export__get_packed_size(&message));
    buffer_format(out, "%s%d\n", FIRST_WORDS, CONTEXT_FORMAT);
    buffer_append(out, &length, sizeof length);
    packing_append(out, &message.base);
}

static bool may_replace(const char *path)
{
    struct stat status;
    if (stat(path, &status) != 0)
        return true;
    char start[sizeof FIRST_WORDS] = "";
    FILE *file = S_ISREG(status.st_mode) ? fopen(path, "rbe") : NULL;
    if (!file)
        return false;
    bool is_export = !fgets(start, sizeof start, file) || strcmp(start, FIRST_WORDS) == 0;
    fclose(file);
    return is_export;
}

// A file's bytes, in order. The pieces borrow from the parts and from this itself.
typedef struct {
    Buffer head;
    Hash hash;
    Bytes pieces[1 + CONTEXT_PART_LIMIT + 1];
    size_t piece_count;
} Layout;

static void lay_out(Layout *self, const char *name, const ContextPart *parts, size_t count)
{
    *self = (Layout){0};
    append_head(&self->head, name, parts, count);
    self->pieces[self->piece_count++] = buffer_bytes(&self->head);
    for (size_t i = 0; i < count; i++)
        self->pieces[self->piece_count++] = parts[i].contents;
    Hasher hasher;
    hasher_start(&hasher);
    for (size_t i = 0; i < self->piece_count; i++)
        hasher_add(&hasher, self->pieces[i]);
    self->hash = hasher_finish(&hasher);
    self->pieces[self->piece_count++] = hash_bytes(&self->hash);
}

static bool write_to_file(const Layout *layout, const char *path, Error *error)
{
    if (!may_replace(path))
        return error_set(error, STATUS_USAGE,
                         "%s is already there, and is not an exported context; choose another "
                         "name, or - for standard output",
                         path);
    Draft *draft = draft_open(path, 0666, error);
    bool is_written = draft;
    for (size_t i = 0; is_written && i < layout->piece_count; i++)
        is_written = draft_write(draft, layout->pieces[i], error);
    is_written = is_written && draft_commit(draft, error);
    draft_destroy(draft);
    return is_written;
}

static bool write_to_output(const Layout *layout, Error *error)
{
    for (size_t i = 0; i < layout->piece_count; i++)
        if (layout->pieces[i].length > 0)
            fwrite(layout->pieces[i].data, 1, layout->pieces[i].length, stdout);
    return (fflush(stdout) == 0 && !ferror(stdout)) ||
           error_set(error, STATUS_USAGE, "cannot write standard output: %s", strerror(errno));
}

bool export_write(const char *path, const char *name, const ContextPart *parts, size_t count,
                  Error *error)
{
    Layout layout;
    lay_out(&layout, name, parts, count);
    bool is_written = path ? write_to_file(&layout, path, error) : write_to_output(&layout, error);
    buffer_release(&layout.head);
    return is_written;
}

static bool take(Bytes *rest, uint64_t length, Bytes *taken)
{
    if (length > rest->length)
        return false;
    *taken = (Bytes){rest->data, length};
    *rest = (Bytes){rest->data + length, rest->length - length};
    return true;
}

static bool take_parts(Export *self, Bytes rest)
{
    Bytes field;
    uint32_t length;
    if (!take(&rest, sizeof length, &field))
        return false;
    memcpy(&length, field.data, sizeof length);
    if (!take(&rest, be32toh(length), &field))
        return false;
    const ExportMessage *message =
        packing_unpack(&flex__context__export__descriptor, field, &self->arena, HEAD_LIMIT_BYTES);
    if (!message || message->n_parts == 0 || message->n_parts > CONTEXT_PART_LIMIT)
        return false;
    self->name = arena_copy(&self->arena, bytes_of_binary(message->name)).data;
    for (size_t i = 0; i < message->n_parts; i++) {
        ContextPart *part = &self->parts[self->part_count++];
        part->name = arena_copy(&self->arena, bytes_of_binary(message->parts[i]->name)).data;
        if (!take(&rest, message->parts[i]->size, &part->contents))
            return false;
    }
    return rest.length == 0;
}

// `first_line_bytes` includes the line end.
static bool take_body(Export *self, size_t first_line_bytes)
{
    if (self->file.length < first_line_bytes + HASH_BYTES)
        return false;
    Bytes hashed = {buffer_string(&self->file), self->file.length - HASH_BYTES};
    Hash hash = hash_of(hashed);
    return memcmp(hash.bytes, hashed.data + hashed.length, HASH_BYTES) == 0 &&
           take_parts(self,
                      (Bytes){hashed.data + first_line_bytes, hashed.length - first_line_bytes});
}

static bool take_file(Export *self, Error *error)
{
    const char *text = buffer_string(&self->file);
    char *line_end = NULL;
    unsigned long format = strncmp(text, FIRST_WORDS, strlen(FIRST_WORDS)) == 0
                               ? strtoul(text + strlen(FIRST_WORDS), &line_end, 10)
                               : 0;
    if (format == 0)
        return error_set(error, STATUS_USAGE, "%s is not a file made by 'flexm context export'",
                         self->origin);
    if (format > CONTEXT_FORMAT)
        return error_set(error, STATUS_USAGE,
                         "%s has format %lu, and this flexm knows formats up to %d; it needs a "
                         "newer flexm",
                         self->origin, format, CONTEXT_FORMAT);
    return take_body(self, (size_t)(line_end - text) + 1) ||
           error_set(error, STATUS_USAGE, "%s is damaged or cut short%s", self->origin,
                     *line_end == '\r' ? ": it was copied as text, with its line ends changed"
                                       : "");
}

bool export_read(Export *self, const char *path, Error *error)
{
    *self = (Export){.origin = path ?: "standard input"};
    return (path ? file_read(path, FILE_LIMIT_BYTES, &self->file, error)
                 : file_read_input(FILE_LIMIT_BYTES, &self->file, error)) &&
           take_file(self, error);
}

void export_release(Export *self)
{
    buffer_release(&self->file);
    arena_release(&self->arena);
}
