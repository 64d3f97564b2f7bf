#include "tertiary-store/backup_file.h"

#include <errno.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/stat.h>

#include "common/file.h"
#include "common/memory.h"
#include "common/version.h"

enum { LENGTH_BYTES = 4 };

static const char FIRST_WORDS[] = "FLEX store backup, format ";

// Each part is hashed together with the hash of the parts before it.
static void chain(Hash *hash, Bytes part)
{
    Hasher hasher;
    hasher_start(&hasher);
    hasher_add(&hasher, hash_bytes(hash));
    hasher_add(&hasher, part);
    *hash = hasher_finish(&hasher);
}

struct BackupWriter {
    Draft *draft;
    Hash hash;
};

BackupWriter *backup_writer_open(const char *path, Error *error)
{
    BackupWriter *self = memory_new(1, sizeof *self);
    char line[64];
    snprintf(line, sizeof line, "%s%d\n", FIRST_WORDS, BACKUP_FORMAT);
    // It holds every user's models and results.
    self->draft = draft_open(path, 0600, error);
    if (self->draft && draft_write(self->draft, bytes_of_string(line), error))
        return self;
    backup_writer_destroy(self);
    return NULL;
}

bool backup_writer_add(BackupWriter *self, Entry **entries, size_t count, Error *error)
{
    if (count == 0)
        return true;
    Batch batch = FLEX__STORE__BATCH__INIT;
    batch.n_entries = count;
    batch.entries = entries;
    Buffer frame = {0};
    wire_append_number(&frame, protobuf_c_message_get_packed_size(&batch.base), LENGTH_BYTES);
    packing_append(&frame, &batch.base);
    chain(&self->hash, (Bytes){frame.data + LENGTH_BYTES, frame.length - LENGTH_BYTES});
    bool is_written = draft_write(self->draft, buffer_bytes(&frame), error);
    buffer_release(&frame);
    return is_written;
}

bool backup_writer_commit(BackupWriter *self, Error *error)
{
    return draft_write(self->draft, (Bytes){(char[LENGTH_BYTES]){0}, LENGTH_BYTES}, error) &&
           draft_write(self->draft, hash_bytes(&self->hash), error) &&
           draft_commit(self->draft, error);
}

void backup_writer_destroy(BackupWriter *self)
{
    if (self)
        draft_destroy(self->draft);
    free(self);
}

typedef struct {
    const char *path;
    FILE *file;
    char *frame;
    Hash hash;
    BatchVisitor *visit;
    void *context;
} Reader;

static bool read_exactly(Reader *self, void *out, size_t length, Error *error)
{
    if (fread(out, 1, length, self->file) == length)
        return true;
    if (ferror(self->file))
        return error_set(error, STATUS_USAGE, "cannot read %s: %s", self->path, strerror(errno));
    return error_set(error, STATUS_USAGE, "%s is cut short", self->path);
}

static bool refuse_as_damaged(const Reader *self, Error *error)
{
    return error_set(error, STATUS_USAGE, "%s is damaged before byte %lld", self->path,
                     (long long)ftello(self->file));
}

static bool read_first_line(Reader *self, Error *error)
{
    char line[64];
    char *end = line;
    bool has_words = fgets(line, sizeof line, self->file) &&
                     strncmp(line, FIRST_WORDS, strlen(FIRST_WORDS)) == 0;
    unsigned long format = has_words ? strtoul(line + strlen(FIRST_WORDS), &end, 10) : 0;
    if (format == 0 || *end != '\n')
        return error_set(error, STATUS_USAGE, "%s is not a backup made by 'flexm store backup'",
                         self->path);
    if (format > BACKUP_FORMAT)
        return error_set(error, STATUS_USAGE,
                         "%s has format %lu, and this flexm knows formats up to %d; it needs a "
                         "newer flexm",
                         self->path, format, BACKUP_FORMAT);
    return true;
}

static bool is_sound(const Batch *batch)
{
    for (size_t i = 0; batch && i < batch->n_entries; i++)
        if (!entry_is_sound(batch->entries[i]))
            return false;
    return batch != NULL;
}

static bool read_batch(Reader *self, size_t length, Error *error)
{
    if (length > STORE_MESSAGE_LIMIT_BYTES)
        return refuse_as_damaged(self, error);
    if (!read_exactly(self, self->frame, length, error))
        return false;
    chain(&self->hash, (Bytes){self->frame, length});
    Arena arena = {0};
    const Batch *batch =
        wire_unpack(&flex__store__batch__descriptor, (Bytes){self->frame, length}, &arena);
    bool goes_on =
        is_sound(batch) ? self->visit(self->context, batch, error) : refuse_as_damaged(self, error);
    arena_release(&arena);
    return goes_on;
}

static bool read_batches(Reader *self, Error *error)
{
    for (;;) {
        char bytes[LENGTH_BYTES];
        if (!read_exactly(self, bytes, LENGTH_BYTES, error))
            return false;
        size_t length = wire_number(bytes, LENGTH_BYTES);
        if (length == 0)
            break;
        if (!read_batch(self, length, error))
            return false;
    }
    Hash hash;
    if (!read_exactly(self, hash.bytes, HASH_BYTES, error))
        return false;
    return (hash_equal(hash, self->hash) && getc(self->file) == EOF) ||
           refuse_as_damaged(self, error);
}

bool backup_file_read(const char *path, BatchVisitor *visit, void *context, Error *error)
{
    struct stat status;
    if (stat(path, &status) == 0 && !S_ISREG(status.st_mode))
        return error_set(error, STATUS_USAGE, "%s is not an ordinary file", path);
    Reader reader = {.path = path, .file = fopen(path, "rbe"), .visit = visit, .context = context};
    if (!reader.file)
        return error_set(error, STATUS_USAGE, "cannot read %s: %s", path, strerror(errno));
    reader.frame = memory_new(STORE_MESSAGE_LIMIT_BYTES, 1);
    bool is_whole = read_first_line(&reader, error) && read_batches(&reader, error);
    free(reader.frame);
    fclose(reader.file);
    return is_whole;
}
