#include "node/daemon/site_host.h"

#include <stdlib.h>

#include "common/memory.h"
#include "node/experiment/task_sites.h"

_Static_assert(GUEST_LIMIT + 1 == SITE_GROUP_LIMIT, "each guest is a group");

// No loan of forks has this number.
#define LOAN_OF_SEATS UINT64_MAX

struct SiteHost {
    Correspondent post; // It has no groups while the sites are together.
    Spreading spreading;
    Invitation invitation;
    bool is_inviting;
    Sites *sites;
    PostAddress guests[GUEST_LIMIT]; // Those of this node first.
    unsigned guest_count;
    uint64_t work_ns; // Of all groups.
    bool is_crowded;
    bool is_lost;

    Buffer checkpoint;
    uint64_t checkpoint_sequence;
    Buffer places; // Of the last deal.
};

SiteHost *site_host_new(const Courier *courier, const Task *task, uint64_t index, const Turn *turn)
{
    SiteHost *self = memory_new(1, sizeof *self);
    self->post = (Correspondent){.courier = courier, .share = turn->share};
    self->spreading = (Spreading){.wish = task_sites_wish(task), .is_first = index == 0};
    self->invitation.host = turn->seating.address;
    self->invitation.task = index;
    return self;
}

void site_host_destroy(SiteHost *self)
{
    if (!self)
        return;
    buffer_release(&self->post.letter);
    buffer_release(&self->checkpoint);
    buffer_release(&self->places);
    free(self);
}

void site_host_keep_checkpoint(SiteHost *self, Bytes checkpoint, uint64_t sequence)
{
    buffer_release(&self->checkpoint);
    if (self->spreading.wish == SITES_TOGETHER)
        return;
    buffer_append(&self->checkpoint, checkpoint.data, checkpoint.length);
    self->checkpoint_sequence = sequence;
}

void site_host_count_work(SiteHost *self, uint64_t work_ns)
{
    self->work_ns += work_ns;
}

// Letters

static bool is_near(const SiteHost *self, const PostAddress *address)
{
    return strcmp(address->node, self->invitation.host.node) == 0;
}

static void welcome(SiteHost *self, const PostAddress *guest)
{
    unsigned place = is_near(self, guest) ? 0 : self->guest_count;
    memmove(&self->guests[place + 1], &self->guests[place],
            (self->guest_count++ - place) * sizeof *guest);
    self->guests[place] = *guest;
}

static void forget(SiteHost *self, const PostAddress *guest)
{
    for (unsigned i = 0; i < self->guest_count; i++)
        if (post_address_equal(&self->guests[i], guest))
            memmove(&self->guests[i], &self->guests[i + 1],
                    (--self->guest_count - i) * sizeof *guest);
}

static void say_goodbye(SiteHost *self, const PostAddress *guest)
{
    correspondent_send(&self->post, guest, (Note){.kind = NOTE_GOODBYE}, (Bytes){"", 0});
}

static void hear_from_group(SiteHost *self, unsigned group, Note note, Bytes body)
{
    self->work_ns += note.work_ns;
    if (note.kind == NOTE_CROWDED)
        self->is_crowded = true;
    else if (note.number == self->post.deal && !self->is_lost)
        self->is_lost = note.kind != NOTE_BATCH || !sites_receive(self->sites, group, body);
}

void site_host_deliver(SiteHost *self, const Letterhead *head, Bytes letter)
{
    unsigned group = correspondent_find(&self->post, &head->peer);
    bool has_sites = group < self->post.group_count;
    Note note;
    if (head->is_lost || !note_take(&letter, &note)) {
        self->is_lost |= has_sites;
        forget(self, &head->peer);
    } else if (has_sites) {
        hear_from_group(self, group, note, letter);
    } else if (note.kind == NOTE_HELLO && self->is_inviting &&
               note.number == self->invitation.number && self->guest_count < GUEST_LIMIT) {
        welcome(self, &head->peer);
    } else if (note.kind == NOTE_HELLO || note.kind == NOTE_CROWDED) {
        forget(self, &head->peer);
        say_goodbye(self, &head->peer);
    }
}

// Moves

static void write_places(Buffer *places, const PostAddress *addresses, unsigned group_count,
                         const uint8_t *groups, unsigned sites)
{
    for (unsigned group = 0; group < group_count; group++)
        buffer_format(places, "%s%c", addresses[group].node, group + 1 < group_count ? ' ' : '\n');
    buffer_append(places, groups + 1, sites);
}

static uint8_t *place_sites(const Sites *sites, unsigned group_count)
{
    unsigned count = sites_count(sites);
    uint64_t *steps = memory_new(count + 1, sizeof *steps);
    uint8_t *groups = memory_new(count + 1, sizeof *groups);
    for (unsigned site = 0; site <= count; site++)
        steps[site] = sites_steps_of(sites, site);
    spreading_place(steps, count, group_count, groups);
    free(steps);
    return groups;
}

static void deal(SiteHost *self, unsigned guests)
{
    Correspondent *post = &self->post;
    unsigned group_count = guests + 1;
    post->addresses[0] = self->invitation.host;
    memcpy(&post->addresses[1], self->guests, guests * sizeof *self->guests);
    Buffer hands[SITE_GROUP_LIMIT] = {0};
    for (unsigned group = 1; group < group_count; group++)
        buffer_append(&hands[group], post->addresses, group_count * sizeof *post->addresses);
    uint8_t *groups = place_sites(self->sites, group_count);
    if (sites_deal(self->sites, groups, group_count, (SiteCourier){post, correspondent_send_batch},
                   hands)) {
        post->deal++;
        post->group_count = group_count;
        buffer_truncate(&self->places, 0);
        write_places(&self->places, post->addresses, group_count, groups, sites_count(self->sites));
    }
    for (unsigned group = 1; group < group_count; group++) {
        if (post->group_count)
            correspondent_send(post, &post->addresses[group],
                               (Note){NOTE_HAND, group_count, post->deal, 0},
                               buffer_bytes(&hands[group]));
        buffer_release(&hands[group]);
    }
    free(groups);
}

static void invite(SiteHost *self, unsigned seats, TurnOutcome *outcome)
{
    self->invitation.number++;
    self->is_inviting = true;
    outcome->loan = (Loan){
        LOAN_OF_SEATS, seats, {(const char *)&self->invitation, sizeof self->invitation}, true};
}

static void dismiss(SiteHost *self, TurnOutcome *outcome)
{
    for (unsigned i = 0; i < self->guest_count; i++)
        say_goodbye(self, &self->guests[i]);
    self->is_inviting = self->is_crowded = self->is_lost = false;
    self->guest_count = self->post.group_count = 0;
    buffer_truncate(&self->places, 0);
    outcome->withdraws_seats = true;
}

static uint64_t now_us(const SiteHost *self)
{
    return self->post.courier->now_ns() / 1000;
}

static Situation situation_of(const SiteHost *self, const Turn *turn)
{
    Situation situation = {
        .now_us = now_us(self),
        .rounds = sites_rounds(self->sites),
        .work_us = self->work_ns / 1000,
        .sites = sites_count(self->sites),
        .are_together = sites_are_together(self->sites),
        .near_workers = turn->seating.near_workers,
        .far_workers = turn->seating.far_workers,
        .may_lend = turn->may_lend,
        .is_crowded = self->is_crowded || turn->seating.is_crowded,
        .seats_taken = turn->seating.seats_taken,
        .guests = self->guest_count,
    };
    for (unsigned i = 0; i < self->guest_count; i++)
        situation.near_guests += is_near(self, &self->guests[i]);
    return situation;
}

static MoveKind move(SiteHost *self, const Turn *turn, TurnOutcome *outcome)
{
    Situation situation = situation_of(self, turn);
    Move move = spreading_decide(&self->spreading, &situation);
    if (move.kind == MOVE_INVITE)
        invite(self, move.count, outcome);
    else if (move.kind == MOVE_DEAL)
        deal(self, move.count);
    else if (move.kind == MOVE_RECALL)
        sites_recall(self->sites);
    else if (move.kind == MOVE_DISMISS)
        dismiss(self, outcome);
    return move.kind;
}

// Its loans of forks go too, since the checkpoint knows nothing of the later ones.
static void go_back(SiteHost *self, Task **task, uint64_t sequence, TurnOutcome *outcome)
{
    outcome->setback = self->checkpoint.length ? SETBACK_TO_CHECKPOINT : SETBACK_TO_START;
    *task =
        task_go_back(*task, buffer_bytes(&self->checkpoint), self->checkpoint_sequence, sequence);
    dismiss(self, outcome);
    spreading_note_loss(&self->spreading, now_us(self));
}

static bool wait_for_letter(const SiteHost *self, Task *task, uint64_t deadline_ns)
{
    const Courier *courier = self->post.courier;
    uint64_t start_ns = courier->now_ns();
    bool has_come =
        start_ns < deadline_ns && courier->receive(courier->context, deadline_ns - start_ns);
    if (self->post.group_count)
        task_count_wait(task, courier->now_ns() - start_ns);
    return has_come;
}

// Gives true once every group's image is in.
static bool prepare_checkpoint(SiteHost *self, const Turn *turn)
{
    if (!turn->wants_checkpoint)
        sites_end_freezing(self->sites);
    else if (!sites_are_together(self->sites))
        sites_prepare_freezing(self->sites);
    return !sites_are_together(self->sites) && sites_can_freeze(self->sites);
}

bool site_host_attend(SiteHost *self, Task **task, uint64_t sequence, const Turn *turn,
                      uint64_t deadline_ns, TurnOutcome *outcome)
{
    self->sites = task_sites(*task);
    if (!self->sites)
        return true;
    if (sites_are_together(self->sites))
        self->post.group_count = 0;
    if (self->is_inviting && !sites_are_waiting(self->sites))
        self->post.courier->receive(self->post.courier->context, 0);
    do {
        if (self->is_lost) {
            go_back(self, task, sequence, outcome);
            return false;
        }
        MoveKind made = turn->slice_ms > 0 ? move(self, turn, outcome) : MOVE_RUN;
        if (made == MOVE_INVITE || made == MOVE_DISMISS || prepare_checkpoint(self, turn))
            return false;
        if (made != MOVE_WAIT && !sites_are_waiting(self->sites))
            return true;
    } while (wait_for_letter(self, *task, deadline_ns));
    return false;
}

static void explain(const Spreading *spreading, Buffer *line)
{
    if (spreading->reason == REASON_NONE)
        return;
    buffer_append_string(line, "the sites were kept together on one worker, since ");
    if (spreading->reason == REASON_SLOWER)
        buffer_append_string(line, "they ran more slowly when spread");
    else
        buffer_format(
            line, "a window holds too little work (about %.*f microseconds) to pay for the waiting",
            spreading->round_us < 10, spreading->round_us);
    buffer_append_string(line, "; --sites spread overrides this");
}

void site_host_places(SiteHost *self, const Task *task, const Turn *turn, Buffer *piece)
{
    self->sites = task_sites(task);
    Situation situation = situation_of(self, turn);
    spreading_finish(&self->spreading, &situation);
    Buffer body = {0};
    explain(&self->spreading, &body);
    buffer_append_byte(&body, '\n');
    if (!self->places.length) {
        uint8_t *groups = memory_new(situation.sites + 1, sizeof *groups);
        write_places(&self->places, &self->invitation.host, 1, groups, situation.sites);
        free(groups);
    }
    buffer_append(&body, self->places.data, self->places.length);
    task_places_piece(buffer_bytes(&body), piece);
    buffer_release(&body);
}
