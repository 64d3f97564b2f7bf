// A resource's line, ordered by priority and then by arrival.
#include "node/machine/resource.h"

enum { NEAR_FRONT = 24 };

// The claim must belong before the last. The urgent are few, so their place is soon found.
static bool insert_near_front(Line *self, Claim *claim)
{
    Claim *behind = self->first;
    for (size_t passed = 0; queue_entry_precedes(&behind->entry, &claim->entry); passed++) {
        if (passed == NEAR_FRONT)
            return false;
        behind = behind->behind;
    }
    claim->behind = behind;
    claim->ahead = behind->ahead;
    *(claim->ahead ? &claim->ahead->behind : &self->first) = claim;
    behind->ahead = claim;
    return true;
}

void line_add(Machine *machine, Line *self, Claim *claim)
{
    self->unplain_count += !claim->is_plain;
    if (!self->last || queue_entry_precedes(&self->last->entry, &claim->entry))
        line_append(self, claim);
    else if (!insert_near_front(self, claim))
        queue_add(machine, &self->others, &claim->entry);
}

void line_remove(Line *self, Claim *claim)
{
    self->unplain_count -= !claim->is_plain;
    if (claim->entry.position) {
        queue_remove(&self->others, &claim->entry);
        return;
    }
    *(claim->ahead ? &claim->ahead->behind : &self->first) = claim->behind;
    *(claim->behind ? &claim->behind->ahead : &self->last) = claim->ahead;
}

Claim *line_head(const Line *self)
{
    QueueEntry *other = queue_first(&self->others);
    if (other && (!self->first || queue_entry_precedes(other, &self->first->entry)))
        return CONTAINER_OF(other, Claim, entry);
    return self->first;
}

void line_visit(const Line *self, void (*visit)(void *context, Claim *claim), void *context)
{
    for (Claim *claim = self->first; claim; claim = claim->behind)
        visit(context, claim);
    for (size_t i = 0; i < self->others.count; i++)
        visit(context, CONTAINER_OF(self->others.entries[i], Claim, entry));
}
