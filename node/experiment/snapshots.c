#include "node/experiment/snapshots.h"

#include <inttypes.h>
#include <stdio.h>

#include "node/library/picture.h"

static void warn(EntryWriter *writer, Buffer *report)
{
    entry_write(writer, &(Entry){ENTRY_WARNING, .text = buffer_bytes(report)});
    buffer_release(report);
}

// Gives its size in bytes.
static size_t write_screen(Simulation *simulation, uint64_t number, EntryWriter *writer)
{
    Buffer svg = {0};
    Error error;
    if (!picture_draw(simulation, &svg, &error)) {
        Buffer report = {0};
        buffer_format(&report, "flexm: warning: the picture shown can no longer be drawn: %s",
                      error.message);
        warn(writer, &report);
    }
    size_t size_bytes = svg.length;
    if (size_bytes)
        entry_write(writer, &(Entry){ENTRY_PICTURE, .count = number, .text = buffer_bytes(&svg)});
    buffer_release(&svg);
    return size_bytes;
}

void snapshots_note(Snapshots *self, Simulation *simulation, EntryWriter *writer)
{
    self->shown_count++;
    if (self->kept_count < SNAPSHOT_LIMIT && self->kept_bytes < SNAPSHOTS_LIMIT_BYTES)
        self->kept_bytes += write_screen(simulation, ++self->kept_count, writer);
}

void snapshots_finish(const Snapshots *self, Simulation *simulation, EntryWriter *writer)
{
    if (self->shown_count)
        write_screen(simulation, 0, writer);
    if (self->shown_count == self->kept_count)
        return;
    Buffer report = {0};
    buffer_format(&report,
                  "flexm: warning: the model showed %" PRIu64
                  " pictures; --out gets the first %" PRIu64 ", and the last as picture.svg",
                  self->shown_count, self->kept_count);
    warn(writer, &report);
}

bool snapshots_file(Folder *folder, const Entry *entry, Error *error)
{
    char name[sizeof "picture-18446744073709551615.svg"] = "picture.svg";
    if (entry->count)
        snprintf(name, sizeof name, "picture-%03" PRIu64 ".svg", entry->count);
    Output *output = folder_add(folder, name, error);
    if (!output)
        return false;
    buffer_append(&output->text, entry->text.data, entry->text.length);
    return output_drain(output, error);
}
