#include "node/library/site_mail.h"

#include <stdlib.h>

#include "common/memory.h"

_Static_assert(sizeof(Postmark) == 32, "images hold postmarks as they are");

static bool precedes(const Letter *left, const Letter *right)
{
    if (left->mark.time != right->mark.time)
        return left->mark.time < right->mark.time;
    if (left->mark.from != right->mark.from)
        return left->mark.from < right->mark.from;
    return left->mark.sequence < right->mark.sequence;
}

void mailbox_add(Mailbox *self, const Postmark *mark, const char *contents)
{
    Letter *letter = memory_resize(NULL, 1, sizeof *letter + mark->length);
    letter->mark = *mark;
    memcpy(letter->contents, contents, mark->length);
    self->bytes += sizeof *letter + mark->length;
    self->letters =
        memory_reserve((void *)self->letters, &self->capacity, self->count + 1, sizeof(Letter *));
    size_t gap = self->count++;
    for (; gap > 0 && precedes(letter, self->letters[(gap - 1) / 2]); gap = (gap - 1) / 2)
        self->letters[gap] = self->letters[(gap - 1) / 2];
    self->letters[gap] = letter;
}

Letter *mailbox_take(Mailbox *self)
{
    if (!self->count)
        return NULL;
    Letter *first = self->letters[0];
    Letter *last = self->letters[--self->count];
    size_t gap = 0;
    for (size_t child; (child = 2 * gap + 1) < self->count; gap = child) {
        if (child + 1 < self->count && precedes(self->letters[child + 1], self->letters[child]))
            child++;
        if (!precedes(self->letters[child], last))
            break;
        self->letters[gap] = self->letters[child];
    }
    self->letters[gap] = last;
    self->bytes -= sizeof *first + first->mark.length;
    return first;
}

static int compare_letters(const void *left, const void *right)
{
    const Letter *const *a = left;
    const Letter *const *b = right;
    return precedes(*b, *a) - precedes(*a, *b);
}

void mailbox_sort(Mailbox *self)
{
    if (self->count)
        qsort((void *)self->letters, self->count, sizeof(Letter *), compare_letters);
}

void mailbox_pack(Mailbox *self, Buffer *out)
{
    mailbox_sort(self);
    for (size_t i = 0; i < self->count; i++)
        letter_pack(out, &self->letters[i]->mark, self->letters[i]->contents);
}

void mailbox_release(Mailbox *self)
{
    for (size_t i = 0; i < self->count; i++)
        free(self->letters[i]);
    free((void *)self->letters);
    *self = (Mailbox){0};
}

void letter_pack(Buffer *out, const Postmark *mark, const char *contents)
{
    buffer_append(out, mark, sizeof *mark);
    buffer_append(out, contents, mark->length);
}

const char *letter_unpack(Unpacker *in, Postmark *mark)
{
    unpack_into(in, mark, sizeof *mark);
    in->is_damaged |= !(mark->time >= 0 && mark->time < INFINITY) || mark->from < 0;
    return unpack_exactly(in, mark->length).data;
}
