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

// Planning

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
        batches_send(self);
    bool is_last = self->done_errand == ERRAND_FINISH || self->done_errand == ERRAND_RECALL;
    self->stage = is_last && self->group > 0 ? STAGE_ENDED : STAGE_WAITING;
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
        batches_read(self);
        self->stage = self->group == 0 ? STAGE_CONCLUDING : STAGE_PLANNED;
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
