#include "scheduler/parcel.h"

#include <stdlib.h>
#include <sys/param.h>

enum {
    // An input's first part is not ready until the client has given it and the store has it.
    FIRST_PULL_GAP_MS = 100,
    PULL_GAP_MS = 1000,
};

void parcel_release(Parcel *self)
{
    free(self->input_name);
    buffer_release(&self->contents);
    *self = (Parcel){0};
}

void parcel_fill(Parcel *self, Bytes contents, bool refused)
{
    buffer_release(&self->contents);
    buffer_append(&self->contents, contents.data, contents.length);
    self->total = contents.length;
    self->refused = refused;
    self->is_whole = true;
}

bool parcel_wants_pull(const Parcel *self, uint64_t now_ms)
{
    return !self->is_whole && now_ms >= self->pull_due_ms;
}

WirePull parcel_pull(Parcel *self, uint64_t now_ms)
{
    self->pull_gap_ms = MIN(MAX(2 * self->pull_gap_ms, FIRST_PULL_GAP_MS), PULL_GAP_MS);
    self->pull_due_ms = now_ms + self->pull_gap_ms;
    return (WirePull)WIRE(pull, .is_input = self->input_name != NULL, .name = self->input_name,
                          .offset = self->contents.length);
}

bool parcel_take(Parcel *self, const WirePart *part)
{
    if (self->is_whole || part->offset != self->contents.length)
        return false;
    if (part->offset > 0 && part->total != self->total) {
        buffer_truncate(&self->contents, 0); // It is another parcel now, so start again.
        return false;
    }
    buffer_append(&self->contents, part->contents.data, part->contents.len);
    self->total = part->total;
    self->refused = part->refused;
    self->is_whole = self->contents.length == self->total;
    self->pull_due_ms = 0;
    self->pull_gap_ms = PULL_GAP_MS;
    return true;
}

bool parcel_part(const Parcel *self, const WirePull *pull, WirePart *part)
{
    if (pull->offset > 0 && pull->offset >= self->total)
        return false;
    Bytes contents = {buffer_string(&self->contents) + pull->offset,
                      MIN(self->total - pull->offset, PART_BYTES_LIMIT)};
    *part = (WirePart)WIRE(part, .is_input = pull->is_input, .name = pull->name,
                           .offset = pull->offset, .total = self->total,
                           .contents = binary_of_bytes(contents), .refused = self->refused);
    return true;
}

void *parcel_find(const PointerList *inputs, const char *name)
{
    EACH (Parcel, input, inputs)
        if (text_equal(input->input_name, name))
            return input;
    return NULL;
}
