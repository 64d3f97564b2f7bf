// How letters get from one site to another: directly within a group, and otherwise in the batch
// that each group sends to every other at the end of a round.
#include "node/library/site_state.h"

typedef struct {
    uint64_t number;
    Outlook outlook;
    Lead lead;
} BatchHead;

// Letters

static void outlook_note(Outlook *self, Moment moment)
{
    if (moment_precedes(moment, self->next))
        self->next = moment;
    if (moment.site == 0)
        self->main_next = fmin(self->main_next, moment.time);
}

bool sites_accept(Sites *self, const Postmark *mark, const char *contents)
{
    if (mark->to >= 0 && (unsigned)mark->to <= self->count && self->members[mark->to])
        member_accept(self->members[mark->to], mark, contents);
    else if (self->group == 0 && mark->to == TO_OUTPUT)
        mailbox_add(&self->output, mark, contents);
    else if (self->group == 0 && mark->to < 0)
        mailbox_add(mark->to == TO_SAVES ? &self->saves : &self->gathered, mark, contents);
    else
        return false;
    return true;
}

void sites_post(Member *sender, int32_t to, double time, Bytes contents)
{
    Sites *self = sender->sites;
    uint64_t sequence = to == TO_GATHERING ? 0 : sender->letters_sent++;
    const Postmark mark = {time, sequence, sender->number, to, contents.length};
    if (sites_accept(self, &mark, contents.data))
        return;
    Buffer *outgoing = &self->fellows[to < 0 ? 0 : self->groups[to]].outgoing;
    if (!outgoing->length)
        buffer_append(outgoing, &(BatchHead){0}, sizeof(BatchHead));
    letter_pack(outgoing, &mark, contents.data);
    if (to >= 0) {
        outlook_note(&self->sent, (Moment){time, to});
        self->sent.lively_count++;
        self->sent.memory_bytes += sizeof mark + contents.length;
    }
}

// Batches

void batches_send(Sites *self)
{
    const BatchHead head = {self->batch_count++, self->agreed, self->lead};
    for (unsigned group = 0; group < self->group_count; group++) {
        Buffer *outgoing = &self->fellows[group].outgoing;
        if (group == self->group)
            continue;
        if (outgoing->length)
            memcpy(outgoing->data, &head, sizeof head);
        else
            buffer_append(outgoing, &head, sizeof head);
        self->courier.send(self->courier.context, group, buffer_bytes(outgoing));
        buffer_truncate(outgoing, 0);
    }
}

bool sites_are_waiting(const Sites *self)
{
    for (unsigned group = 0; self->stage == STAGE_WAITING && group < self->group_count; group++)
        if (group != self->group && self->fellows[group].received_count < self->batch_count)
            return true;
    return self->has_images;
}

static bool batch_is_sound(const Sites *self, uint64_t number, Bytes batch)
{
    Unpacker in = {batch, false};
    BatchHead head;
    unpack_into(&in, &head, sizeof head);
    while (unpacker_has_more(&in)) {
        Postmark mark;
        letter_unpack(&in, &mark);
        bool is_here = mark.to < 0 ? self->group == 0 && mark.to >= TO_SAVES
                                   : (unsigned)mark.to <= self->count && self->members[mark.to];
        in.is_damaged |= !is_here || (unsigned)mark.from > self->count;
    }
    return !in.is_damaged && head.number == number && head.lead.errand < ERRAND_COUNT;
}

bool sites_receive(Sites *self, unsigned group, Bytes batch)
{
    if (group >= self->group_count || group == self->group)
        return false;
    Fellow *fellow = &self->fellows[group];
    uint64_t read_count = self->batch_count - (self->stage == STAGE_WAITING);
    if (fellow->received_count > read_count + 1 ||
        !batch_is_sound(self, fellow->received_count, batch))
        return false;
    Buffer *slot = &fellow->incoming[fellow->received_count++ % 2];
    buffer_truncate(slot, 0);
    buffer_append(slot, batch.data, batch.length);
    return true;
}

static void read_batch(Sites *self, unsigned group)
{
    const Buffer *batch = &self->fellows[group].incoming[(self->batch_count - 1) % 2];
    Unpacker in = {buffer_bytes(batch), false};
    BatchHead head;
    unpack_into(&in, &head, sizeof head);
    outlook_add(&self->agreed, &head.outlook);
    if (group == 0)
        self->lead = head.lead;
    while (unpacker_has_more(&in)) {
        Postmark mark;
        const char *contents = letter_unpack(&in, &mark);
        sites_accept(self, &mark, contents);
    }
}

void batches_read(Sites *self)
{
    for (unsigned group = 0; group < self->group_count; group++)
        if (group != self->group)
            read_batch(self, group);
}
