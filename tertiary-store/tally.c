#include "tertiary-store/tally.h"

#include <inttypes.h>

#include "common/memory.h"

void tally_entry(Tally *self, const Entry *entry)
{
    uint64_t bytes = entry->value.len + entry->size;
    if (entry->key.data[0] == SPACE_BLOBS) {
        tally_blob(self, bytes);
    } else if (entry->key.data[0] == SPACE_DELETIONS) {
        self->deletion_count++;
    } else if (entry->key.data[0] == SPACE_RECORDS) {
        self->record_count++;
        self->record_bytes += bytes;
    }
}

void tally_blob(Tally *self, uint64_t bytes)
{
    self->blob_count++;
    self->blob_bytes += bytes;
}

static void describe(Buffer *out, uint64_t count, const char *noun, uint64_t bytes)
{
    static const char *const UNITS[] = {"KiB", "MiB", "GiB", "TiB"};
    buffer_format(out, "%" PRIu64 " %s%s", count, noun, count == 1 ? "" : "s");
    if (bytes == 0)
        return;
    double size = (double)bytes / 1024;
    size_t unit = 0;
    for (; size >= 1024 && unit + 1 < COUNT_OF(UNITS); unit++)
        size /= 1024;
    buffer_format(out, " (%.1f %s)", size < 0.1 ? 0.1 : size, UNITS[unit]);
}

void tally_describe_blobs(const Tally *self, Buffer *out)
{
    describe(out, self->blob_count, "blob", self->blob_bytes);
}

void tally_describe(const Tally *self, Buffer *out)
{
    describe(out, self->record_count, "record", self->record_bytes);
    buffer_append_string(out, ", ");
    describe(out, self->deletion_count, "deletion", 0);
    buffer_append_string(out, " and ");
    tally_describe_blobs(self, out);
}
