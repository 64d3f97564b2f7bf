#include "node/daemon/courier.h"

#include <sched.h>
#include <sys/param.h>

#include "common/clock.h"

enum { WATCH_NS = 1000 * 1000, KEPT_LETTER_BYTES = 1024 * 1024 };

void correspondent_send(Correspondent *self, const PostAddress *to, Note note, Bytes body)
{
    buffer_truncate(&self->letter, 0);
    buffer_append(&self->letter, &note, sizeof note);
    buffer_append(&self->letter, body.data, body.length);
    self->courier->send(self->courier->context, &(Letterhead){self->share, *to, false},
                        buffer_bytes(&self->letter));
    if (self->letter.capacity > KEPT_LETTER_BYTES)
        buffer_release(&self->letter);
}

void correspondent_send_batch(void *correspondent, unsigned group, Bytes batch)
{
    Correspondent *self = correspondent;
    correspondent_send(self, &self->addresses[group], (Note){NOTE_BATCH, self->group, self->deal},
                       batch);
}

unsigned correspondent_find(const Correspondent *self, const PostAddress *address)
{
    unsigned group = 0;
    while (group < self->group_count && !post_address_equal(&self->addresses[group], address))
        group++;
    return group;
}

bool note_take(Bytes *letter, Note *note)
{
    if (letter->length < sizeof *note)
        return false;
    memcpy(note, letter->data, sizeof *note);
    *letter = (Bytes){letter->data + sizeof *note, letter->length - sizeof *note};
    return true;
}

bool courier_watch(bool (*has_letter)(void *context), void *context, uint64_t wait_ns)
{
    uint64_t end_ns = clock_now_ns() + MIN(wait_ns, WATCH_NS);
    while (!has_letter(context)) {
        if (clock_now_ns() >= end_ns)
            return false;
        sched_yield();
    }
    return true;
}
