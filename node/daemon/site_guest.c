#include "node/daemon/site_guest.h"

#include <stdlib.h>

#include "common/memory.h"
#include "node/experiment/task_sites.h"

enum { STEPS_BETWEEN_CHECKS = 20000 };

// Another guest's first batch may overtake this one's hand.
typedef struct {
    uint64_t deal;
    Buffer batch;
} EarlyBatch;

struct SiteGuest {
    Correspondent post;
    Invitation invitation;
    Task *stand_in;
    Sites *sites; // NULL between deals.
    EarlyBatch early[SITE_GROUP_LIMIT];
    bool is_in_trouble;
    bool is_dismissed;
};

static void tell_host(SiteGuest *self, NoteKind kind, uint64_t number)
{
    correspondent_send(&self->post, &self->invitation.host, (Note){.kind = kind, .number = number},
                       (Bytes){"", 0});
}

SiteGuest *site_guest_new(const Courier *courier, uint64_t share, Plan *plan, Bytes invitation)
{
    if (invitation.length != sizeof(Invitation))
        return NULL;
    SiteGuest *self = memory_new(1, sizeof *self);
    self->post = (Correspondent){.courier = courier, .share = share};
    memcpy(&self->invitation, invitation.data, sizeof self->invitation);
    self->invitation.host.node[CLUSTER_NAME_LIMIT] = '\0';
    self->stand_in = task_new_stand_in(plan, self->invitation.task);
    tell_host(self, NOTE_HELLO, self->invitation.number);
    return self;
}

static void put_down_sites(SiteGuest *self)
{
    sites_destroy(self->sites);
    self->sites = NULL;
}

void site_guest_destroy(SiteGuest *self)
{
    if (!self)
        return;
    put_down_sites(self);
    task_destroy(self->stand_in);
    for (size_t i = 0; i < SITE_GROUP_LIMIT; i++)
        buffer_release(&self->early[i].batch);
    buffer_release(&self->post.letter);
    free(self);
}

static bool take_hand(SiteGuest *self, Note note, Bytes body, const Letterhead *head)
{
    Correspondent *post = &self->post;
    size_t addresses_bytes = note.group * sizeof *post->addresses;
    put_down_sites(self);
    post->deal = note.number;
    if (note.group > SITE_GROUP_LIMIT || body.length < addresses_bytes)
        return false;
    memcpy(post->addresses, body.data, addresses_bytes);
    post->group_count = note.group;
    for (unsigned group = 0; group < post->group_count; group++)
        post->addresses[group].node[CLUSTER_NAME_LIMIT] = '\0';
    Error error;
    self->sites = task_take_hand(
        self->stand_in, (Bytes){body.data + addresses_bytes, body.length - addresses_bytes},
        (SiteCourier){post, correspondent_send_batch}, &error);
    post->group = self->sites ? sites_group(self->sites) : 0;
    bool is_sound = self->sites && correspondent_find(post, &head->peer) == 0;
    for (unsigned group = 1; is_sound && group < post->group_count; group++)
        if (self->early[group].deal == post->deal)
            is_sound = sites_receive(self->sites, group, buffer_bytes(&self->early[group].batch));
    return is_sound;
}

static bool take_batch(SiteGuest *self, Note note, Bytes batch)
{
    if (note.number > self->post.deal && note.group < SITE_GROUP_LIMIT) {
        EarlyBatch *early = &self->early[note.group];
        early->deal = note.number;
        buffer_truncate(&early->batch, 0);
        buffer_append(&early->batch, batch.data, batch.length);
        return true;
    }
    return note.number != self->post.deal || !self->sites ||
           sites_receive(self->sites, note.group, batch);
}

void site_guest_deliver(SiteGuest *self, const Letterhead *head, Bytes letter)
{
    bool is_from_host = post_address_equal(&head->peer, &self->invitation.host);
    Note note;
    if (head->is_lost || !note_take(&letter, &note)) {
        self->is_dismissed |= is_from_host;
        self->is_in_trouble |=
            self->sites && correspondent_find(&self->post, &head->peer) < self->post.group_count;
    } else if (note.kind == NOTE_BATCH) {
        self->is_in_trouble |= !take_batch(self, note, letter);
    } else if (note.kind == NOTE_HAND && is_from_host) {
        self->is_in_trouble |= !take_hand(self, note, letter, head);
    } else {
        self->is_dismissed |= note.kind == NOTE_GOODBYE && is_from_host;
    }
}

// When its sites are done it stays, since its last batch may yet have to be sent again.
TaskState site_guest_take_turn(SiteGuest *self, const Turn *turn, uint64_t deadline_ns)
{
    const Courier *courier = self->post.courier;
    if (turn->seating.is_crowded || turn->slice_ms == 0)
        tell_host(self, NOTE_CROWDED, self->post.deal);
    for (uint64_t now_ns; !self->is_dismissed && (now_ns = courier->now_ns()) < deadline_ns;) {
        if (self->is_in_trouble) {
            self->is_in_trouble = false;
            put_down_sites(self);
            tell_host(self, NOTE_TROUBLE, self->post.deal);
        }
        if (!self->sites || sites_are_waiting(self->sites)) {
            if (!courier->receive(courier->context, deadline_ns - now_ns))
                break;
            continue;
        }
        SimulationState state = sites_run(self->sites, STEPS_BETWEEN_CHECKS);
        self->post.work_ns += courier->now_ns() - now_ns;
        if (state == SIMULATION_NEEDS_HOST)
            return TASK_NEEDS_INPUT;
        if (state != SIMULATION_PAUSED)
            put_down_sites(self);
    }
    return self->is_dismissed ? TASK_DONE : TASK_PAUSED;
}

size_t site_guest_memory_bytes(const SiteGuest *self)
{
    return self->sites ? sites_memory_bytes(self->sites) : 0;
}
