// Conservative synchronisation. No message takes less than the lookahead, so from the next event
// anywhere, every site can run that far without hearing from another.
//
// Each batch says when its group, and the messages in it, next have something to do. So every group
// works out the same next round by itself: a window costs one hop, and skips any empty time.
// A group may also end a round with its window unfinished. The next one then starts no later.
#include <stdlib.h>

#include "common/memory.h"
#include "node/library/site_state.h"

enum {
    // Some tens of milliseconds, so that output, checkpoints and limits never wait long.
    ROUND_STEP_LIMIT = 1 << 20,
    PLANNING_STEPS = 8,
};

typedef struct {
    uint64_t number;
    Outlook outlook;
    Lead lead;
} BatchHead;

static const Moment NEVER = {INFINITY, 0};

Sites *sites_new(Model *model, const SimulationOptions *options, unsigned count, double lookahead)
{
    Sites *self = memory_new(1, sizeof *self);
    self->model = model;
    self->options = *options;
    self->count = count;
    self->lookahead = lookahead;
    self->members = (Member **)memory_new(count + 1, sizeof(Member *));
    self->aside = (Member **)memory_new(count + 1, sizeof(Member *));
    self->groups = memory_new(count + 1, sizeof *self->groups);
    self->group_count = 1;
    // With room for all from the start, the queue needs no machine to allocate from.
    self->turns.entries = (QueueEntry **)memory_new(count + 1, sizeof(QueueEntry *));
    self->turns.capacity = count + 1;
    self->round.kind = ROUND_SOLO;
    self->sent = (Outlook){.next = NEVER, .main_next = INFINITY};
    return self;
}

void sites_destroy(Sites *self)
{
    if (!self)
        return;
    for (unsigned i = 0; i <= self->count; i++)
        member_destroy(self->members[i]);
    sites_regroup(self, NULL, 1, (SiteCourier){0});
    free((void *)self->members);
    free((void *)self->aside);
    free(self->groups);
    free((void *)self->turns.entries);
    buffer_release(&self->scratch);
    mailbox_release(&self->output);
    mailbox_release(&self->gathered);
    mailbox_release(&self->saves);
    buffer_release(&self->warned);
    mailbox_release(&self->accounts);
    pool_destroy(self->whole);
    pool_destroy(self->others);
    free(self);
}

void sites_regroup(Sites *self, const uint8_t *groups, unsigned group_count, SiteCourier courier)
{
    for (unsigned i = 0; self->fellows && i < self->group_count; i++) {
        buffer_release(&self->fellows[i].outgoing);
        buffer_release(&self->fellows[i].incoming[0]);
        buffer_release(&self->fellows[i].incoming[1]);
    }
    free(self->fellows);
    self->fellows = groups ? memory_new(group_count, sizeof *self->fellows) : NULL;
    self->group_count = group_count;
    self->courier = courier;
    self->batch_count = 0;
    for (unsigned i = 0; i <= self->count; i++)
        self->groups[i] = groups ? groups[i] : 0;
    self->stage = STAGE_UNPLANNED;
}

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

// Planning

static void outlook_add(Outlook *self, const Outlook *other)
{
    if (moment_precedes(other->next, self->next))
        self->next = other->next;
    self->main_next = fmin(self->main_next, other->main_next);
    self->latest = fmax(self->latest, other->latest);
    self->lively_count += other->lively_count;
    self->gauged_count += other->gauged_count;
    self->failed_count += other->failed_count;
    self->memory_bytes += other->memory_bytes;
}

static Outlook own_outlook(Sites *self)
{
    const QueueEntry *first = queue_first(&self->turns);
    Outlook outlook = self->own;
    outlook.next = first ? (Moment){first->rank, (int64_t)first->sequence} : NEVER;
    outlook.main_next = self->members[0] ? self->members[0]->turn.rank : INFINITY;
    outlook_add(&outlook, &self->sent);
    return outlook;
}

static Round instant_at(double time, RoundKind kind)
{
    return (Round){.kind = kind, .horizon = just_after(time), .idle_horizon = just_after(time)};
}

// The gate is where the main process may next do what only it may: simulate, or read all measures.
// It is there that site 0 runs alone, when every other site has done all that comes before.
static Round plan_round(const Outlook *outlook, const Lead *lead, double lookahead)
{
    double start = outlook->next.time;
    double gate = lead->is_simulating ? lead->return_time : outlook->main_next;
    // A site that has failed has no image.
    bool needs_images = lead->errand == ERRAND_FREEZE || lead->errand == ERRAND_RECALL;
    if (lead->errand != ERRAND_NONE && !(needs_images && outlook->failed_count))
        return (Round){.kind = ROUND_ERRAND};
    if (outlook_is_exhausted(outlook))
        return instant_at(outlook->latest, ROUND_EXHAUSTED);
    if (start > lead->next_sample)
        return (Round){.kind = ROUND_SAMPLE};
    if (start >= gate)
        return instant_at(start, ROUND_SOLO);
    double horizon = start + lookahead > start ? start + lookahead : just_after(start);
    horizon = fmin(horizon, gate);
    if (horizon > lead->next_sample)
        horizon = just_after(lead->next_sample);
    // Shifts alone do not keep a run going, so they may go only as far as it is certain to.
    bool is_certain = lead->is_simulating && gate < INFINITY;
    double certain = is_certain ? horizon : just_after(fmax(start, outlook->latest));
    return (Round){
        .kind = ROUND_WINDOW, .horizon = horizon, .idle_horizon = fmin(certain, horizon)};
}

// Running

static void set_aside(Sites *self, Member *member)
{
    queue_remove(&self->turns, &member->turn);
    self->aside[self->aside_count++] = member;
}

static bool may_run(const Sites *self, const Member *member)
{
    bool is_lively = member->is_lively || member->mail.count;
    return !member->has_failed && (is_lively || member->turn.rank < self->round.idle_horizon) &&
           (!self->lead.is_congested || member->number == self->agreed.next.site);
}

// The hindmost goes first, so that a round which ends early has still moved the run on.
static Member *next_to_run(Sites *self)
{
    for (QueueEntry *first; self->round.kind == ROUND_WINDOW &&
                            (first = queue_first(&self->turns)) &&
                            first->rank < self->round.horizon;) {
        Member *member = CONTAINER_OF(first, Member, turn);
        if (may_run(self, member))
            return member;
        set_aside(self, member);
    }
    return NULL;
}

static void start_running(Sites *self, Member *member)
{
    self->running = member;
    if (member)
        member_prepare(member);
}

static void do_errand(Sites *self, SiteErrand errand)
{
    for (unsigned i = 0; i <= self->count; i++)
        if (self->members[i])
            member_do_errand(self->members[i], errand);
}

static void begin_round(Sites *self)
{
    self->round =
        plan_round(&self->agreed, &self->lead, self->goes_by_instants ? 0 : self->lookahead);
    self->round.steps_left = ROUND_STEP_LIMIT;
    self->round.next_sample = self->lead.next_sample;
    self->round_count++;
    self->stage = STAGE_RUNNING;
    RoundKind kind = self->round.kind;
    self->has_accounts &= kind != ROUND_WINDOW;
    if (kind == ROUND_ERRAND)
        do_errand(self, (SiteErrand)self->lead.errand);
    bool is_solo = kind == ROUND_SOLO || kind == ROUND_EXHAUSTED;
    start_running(self, is_solo ? self->members[0] : next_to_run(self));
}

// Gives SIMULATION_DONE when the group's part of the round is over.
static SimulationState run_round(Sites *self, uint64_t *budget)
{
    while (self->running) {
        uint64_t steps_left = self->round.steps_left;
        SimulationState state = member_run(self->running, &self->round.steps_left);
        uint64_t steps = steps_left - self->round.steps_left;
        *budget -= steps < *budget ? steps : *budget;
        if (state != SIMULATION_DONE && state != SIMULATION_PAUSED)
            return state;
        if (!self->round.steps_left || sites_exceed_memory(self, &self->own))
            break;
        if (state == SIMULATION_DONE)
            start_running(self, next_to_run(self));
        // A pause that the machine chose is passed on, as a debugger may be stepping it.
        if ((!*budget || state == SIMULATION_PAUSED) && self->running)
            return SIMULATION_PAUSED;
    }
    return SIMULATION_DONE;
}

void sites_drop_round(Sites *self)
{
    while (self->aside_count)
        queue_add(NULL, &self->turns, &self->aside[--self->aside_count]->turn);
    self->running = NULL;
    self->stage = STAGE_UNPLANNED;
}

// Batches

static void send_batches(Sites *self)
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

// A window that ends at a sample brings the gauges with it, which saves two rounds.
static bool offer_gauges(Sites *self)
{
    const QueueEntry *first = queue_first(&self->turns);
    if (self->round.kind != ROUND_WINDOW || self->round.horizon <= self->round.next_sample ||
        (first && first->rank <= self->round.next_sample))
        return false;
    do_errand(self, ERRAND_GAUGES);
    return true;
}

// Also opens the rounds, with batches that only say how the groups stand.
static void end_round(Sites *self)
{
    bool has_run = self->stage == STAGE_RUNNING;
    bool was_errand = has_run && self->round.kind == ROUND_ERRAND;
    self->done_errand = was_errand ? (SiteErrand)self->lead.errand : ERRAND_NONE;
    if (self->group == 0)
        lead_prepare(self);
    sites_drop_round(self);
    bool has_gauged = has_run && offer_gauges(self);
    self->agreed = own_outlook(self);
    self->agreed.gauged_count = has_gauged;
    self->sent = (Outlook){.next = NEVER, .main_next = INFINITY};
    if (self->fellows)
        send_batches(self);
    bool is_last = self->done_errand == ERRAND_FINISH || self->done_errand == ERRAND_RECALL;
    self->stage = is_last && self->group > 0 ? STAGE_ENDED : STAGE_WAITING;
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

static void read_batches(Sites *self)
{
    for (unsigned group = 0; group < self->group_count; group++)
        if (group != self->group)
            read_batch(self, group);
    self->stage = self->group == 0 ? STAGE_CONCLUDING : STAGE_PLANNED;
}

static SimulationState final_state(const Sites *self)
{
    MachineState state = self->group > 0 ? MACHINE_DONE : sites_main_machine(self)->state;
    if (state == MACHINE_FAILED)
        return SIMULATION_FAILED;
    return state == MACHINE_LEFT ? SIMULATION_LEFT : SIMULATION_DONE;
}

// Goes on to the next stage, unless it gives some other state than SIMULATION_DONE.
static SimulationState take_step(Sites *self, uint64_t *budget)
{
    SimulationState state = SIMULATION_DONE;
    if (self->stage == STAGE_PLANNED) {
        begin_round(self);
    } else if (self->stage == STAGE_WAITING) {
        read_batches(self);
    } else if (self->stage == STAGE_CONCLUDING) {
        state = lead_conclude(self) ? state : SIMULATION_NEEDS_HOST;
        *budget -= PLANNING_STEPS < *budget ? PLANNING_STEPS : *budget;
    } else if ((state = run_round(self, budget)) == SIMULATION_DONE) {
        end_round(self);
    }
    return state;
}

SimulationState sites_run(Sites *self, uint64_t budget)
{
    if (self->group == 0)
        lead_resume(self);
    while (self->stage != STAGE_ENDED) {
        if (sites_are_waiting(self))
            return SIMULATION_PAUSED;
        SimulationState state = take_step(self, &budget);
        if (state != SIMULATION_DONE)
            return state;
        if (!budget && self->stage == STAGE_PLANNED)
            return SIMULATION_PAUSED;
    }
    return final_state(self);
}

unsigned sites_count(const Sites *self)
{
    return self->count;
}

unsigned sites_group(const Sites *self)
{
    return self->group;
}

uint64_t sites_rounds(const Sites *self)
{
    return self->round_count;
}

uint64_t sites_steps_of(const Sites *self, unsigned site)
{
    return self->members[site]->steps;
}

size_t sites_memory_bytes(const Sites *self)
{
    return self->own.memory_bytes + self->output.bytes + self->gathered.bytes;
}
