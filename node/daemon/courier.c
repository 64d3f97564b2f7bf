#include "node/daemon/courier.h"

#include <sched.h>
#include <sys/param.h>

#include "common/clock.h"

enum {
    WATCH_NS = 1000 * 1000,
    SLOW_YIELD_NS = 500 * 1000,
    PAUSE_FACTOR = 50,
    KEPT_LETTER_BYTES = 1024 * 1024,
};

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
    Note note = {NOTE_BATCH, self->group, self->deal, 0};
    if (group == 0) {
        note.work_ns = self->work_ns;
        self->work_ns = 0;
    }
    correspondent_send(self, &self->addresses[group], note, batch);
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

// On a busy host, a thread that yields goes to the back of the line, and one that sleeps is woken
// at the front. So a slow yield stops the watching for a while.
bool courier_watch(Vigilance *self, bool (*has_letter)(void *context), void *context,
                   uint64_t wait_ns)
{
    uint64_t start_ns = clock_now_ns();
    uint64_t end_ns = start_ns < self->resumes_ns ? 0 : start_ns + MIN(wait_ns, WATCH_NS);
    for (uint64_t now_ns = start_ns; !has_letter(context);) {
        if (now_ns >= end_ns)
            return false;
        uint64_t before_ns = now_ns;
        sched_yield();
        now_ns = clock_now_ns();
        if (now_ns - before_ns > SLOW_YIELD_NS)
            self->resumes_ns = now_ns + PAUSE_FACTOR * (now_ns - before_ns);
    }
    return true;
}
