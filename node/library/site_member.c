// One site of a group: a simulation whose clock is shared, and the messages that wait for it.
#include <stdlib.h>
#include <sys/param.h>

#include "common/memory.h"
#include "node/library/bags.h"
#include "node/library/saves.h"
#include "node/library/site_message.h"
#include "node/library/site_state.h"
#include "node/machine/collector.h"
#include "node/machine/deadlock.h"
#include "node/machine/resource.h"
#include "node/machine/turns.h"
#include "node/machine/watcher.h"

enum {
    LEAST_GROWTH_BYTES = 32 * 1024,
    VISIT_STEPS = 4,    // What starting and stopping a machine costs.
    PAUSE_STEPS = 4096, // The fuel that a machine takes on at a pause.
};

// Takers' pattern procedures can only be called by a process, so one is made to do the `put`. It
// goes before the next delivery, and neither measures nor streams know of it.
static void put_by_process(Machine *machine, Native *inbox, Value message)
{
    Record *library = simulation_of(machine)->model->library;
    Instance *putter = instance_new(
        machine, value_object(record_find_text(library, bytes_of_string("put"))->value));
    instance_variables(putter)[0] = value_of_object(inbox);
    instance_variables(putter)[1] = message;
    putter->object.flags |= INSTANCE_IS_PROCESS;
    putter->thread.order = machine->main->thread.order;
    putter->state = STATE_STARTING;
    putter->wake = machine->now;
    events_schedule_first(machine, putter);
}

static void deliver(Machine *machine)
{
    Member *self = simulation_of(machine)->member;
    Outlook *own = &self->sites->own;
    // It is freed later, since unpacking may fail.
    free(self->delivering);
    own->memory_bytes -= self->mail.bytes;
    self->delivering = mailbox_take(&self->mail);
    own->memory_bytes += self->mail.bytes;
    own->lively_count--;
    clock_set_delivery(machine, mailbox_next_time(&self->mail));
    Value message = message_unpack(machine, letter_contents(self->delivering));
    Native *inbox = site_inbox(machine);
    if (!bag_put_unasked(machine, inbox, message))
        put_by_process(machine, inbox, message);
}

static void share_clock(Member *self)
{
    Machine *machine = member_machine(self);
    output_connect(self);
    machine->clock.sharing =
        (Sharing){.deliver = deliver, .next_delivery = INFINITY, .is_follower = self->number > 0};
    clock_set_horizon(machine, just_after(machine->now), just_after(machine->now));
}

Member *member_new(Sites *sites, int32_t number, Simulation *simulation)
{
    Member *self = sites->members[number] = memory_new(1, sizeof *self);
    self->sites = sites;
    self->simulation = simulation;
    self->number = number;
    self->turn.sequence = (uint64_t)number;
    simulation->member = self;
    sites->memory_limit_bytes = simulation->machine->heap.limit_bytes;
    share_clock(self);
    queue_add(NULL, &sites->turns, &self->turn);
    member_review(self);
    return self;
}

void member_destroy(Member *self)
{
    if (!self)
        return;
    Sites *sites = self->sites;
    sites->members[self->number] = NULL;
    sites->own.lively_count -= self->is_lively + self->mail.count;
    sites->own.memory_bytes -= self->memory_bytes + self->mail.bytes;
    queue_remove(&sites->turns, &self->turn);
    if (self->number > 0)
        simulation_destroy(self->simulation);
    mailbox_release(&self->mail);
    free(self->delivering);
    free(self);
}

static void take_place(Member *self)
{
    double next =
        self->has_failed ? self->own_next : fmin(self->own_next, mailbox_next_time(&self->mail));
    if (next == self->turn.rank)
        return;
    bool is_queued = self->turn.position;
    queue_remove(&self->sites->turns, &self->turn);
    self->turn.rank = next;
    if (is_queued)
        queue_add(NULL, &self->sites->turns, &self->turn);
}

void member_accept(Member *self, const Postmark *mark, const char *contents)
{
    Outlook *own = &self->sites->own;
    own->memory_bytes += sizeof(Letter) + mark->length;
    own->lively_count++;
    mailbox_add(&self->mail, mark, contents);
    if (mark->time < self->turn.rank)
        take_place(self);
}

// A machine lets half a megabyte of garbage gather, which for many small sites would fill the
// processor's caches and much of the memory. So each new threshold is brought down.
static void collect_sooner(Member *self, Heap *heap)
{
    if (heap->threshold_bytes == self->threshold_bytes)
        return;
    heap->threshold_bytes = MIN(heap->threshold_bytes, 2 * heap->bytes + LEAST_GROWTH_BYTES);
    self->threshold_bytes = heap->threshold_bytes;
}

void member_review(Member *self)
{
    Outlook *own = &self->sites->own;
    Machine *machine = member_machine(self);
    collect_sooner(self, &machine->heap);
    own->lively_count -= self->is_lively;
    own->memory_bytes -= self->memory_bytes;
    self->own_next = self->has_failed ? machine->now : clock_next_time(machine);
    self->is_lively = self->has_failed || clock_is_lively(machine);
    self->memory_bytes =
        self->number == 0 ? machine->heap.bytes : simulation_memory_bytes(self->simulation);
    own->lively_count += self->is_lively;
    own->memory_bytes += self->memory_bytes;
    own->latest = fmax(own->latest, machine->now);
    take_place(self);
}

// A site learns of a reset when it next runs. Until then nothing happens in it.
static void follow_reset(Machine *machine, double time)
{
    Clock *clock = &machine->clock;
    if (time <= clock->measured_from)
        clock_cancel_timer(machine, &clock->reset);
    else if (!clock->reset.entry.position || clock->reset.entry.rank != time)
        clock_set_timer(machine, &clock->reset, TIMER_RESET, fmax(time, machine->now));
}

static void set_machine(Machine *machine, void *context)
{
    const Member *self = context;
    const Sites *sites = self->sites;
    if (self->number > 0)
        follow_reset(machine, sites->lead.reset_time);
    machine->clock.sharing.is_exhausted = sites->round.kind == ROUND_EXHAUSTED;
    if (machine->clock.sharing.is_exhausted)
        clock_move_to(machine, sites->agreed.latest);
    clock_set_delivery(machine, mailbox_next_time(&self->mail));
    clock_set_horizon(machine, sites->round.horizon, sites->round.idle_horizon);
}

void member_prepare(Member *self)
{
    simulation_attempt(member_machine(self), set_machine, self);
}

static void note_failure(Member *self)
{
    if (self->has_failed)
        return;
    self->has_failed = true;
    self->sites->own.failed_count++;
    output_post_failure(self);
}

SimulationState member_run(Member *self, uint64_t *budget)
{
    Machine *machine = member_machine(self);
    int64_t fuel = machine->fuel + machine->banked_fuel;
    // Site 0's forks are run by whoever runs the sites.
    SimulationState state = self->number == 0 ? simulation_run_machine(self->simulation, 1)
                                              : simulation_run(self->simulation, 1);
    machine = member_machine(self);
    fuel += (state == SIMULATION_PAUSED ? PAUSE_STEPS : 0) - machine->fuel - machine->banked_fuel;
    uint64_t steps = VISIT_STEPS + (uint64_t)(fuel > 0 ? fuel : 0);
    self->steps += steps;
    *budget -= steps < *budget ? steps : *budget;
    if (state == SIMULATION_FAILED)
        note_failure(self);
    member_review(self);
    if (state == SIMULATION_PAUSED ||
        (state == SIMULATION_NEEDS_HOST && !machine->clock.sharing.is_at_horizon))
        return state;
    return SIMULATION_DONE;
}

// Brings the site to the main machine's time. One that has not heard of a reset has it on the way.
static void catch_up(Machine *machine, void *context)
{
    const Lead *lead = &((const Member *)context)->sites->lead;
    follow_reset(machine, lead->reset_time);
    clock_move_to(machine, fmin(lead->reset_time, lead->now));
    clock_move_to(machine, lead->now);
}

static void warn_at_end(Machine *machine, void *context)
{
    const Member *self = context;
    if (!self->is_lively && !self->mail.count)
        deadlock_warn(machine);
    if (self->sites->lead.is_interactive)
        return;
    resources_warn_at_end(machine);
    turns_warn_at_end(machine);
}

static void collect(Machine *machine, void *context)
{
    (void)context;
    collector_run(machine);
}

static void post_save(void *context, Bytes name, Bytes image)
{
    Member *self = context;
    Buffer *save = &self->sites->scratch;
    buffer_truncate(save, 0);
    pack_bytes(save, name);
    pack_bytes(save, image);
    sites_post(self, TO_SAVES, 0, buffer_bytes(save));
}

static void give_account(Member *self, SiteErrand errand, Buffer *answer)
{
    if (!self->has_failed)
        simulation_attempt(member_machine(self), catch_up, self);
    if (errand == ERRAND_FINISH) {
        simulation_attempt(member_machine(self), warn_at_end, self);
        simulation_visit_saves(self->simulation, post_save, self);
        simulation_forget_saves(self->simulation);
    }
    account_of_measures(member_machine(self), answer);
}

void member_do_errand(Member *self, SiteErrand errand)
{
    Buffer answer = {0};
    Error error;
    if (errand == ERRAND_COLLECT)
        simulation_attempt(member_machine(self), collect, NULL);
    else if (self->number == 0)
        return;
    else if (errand == ERRAND_GAUGES)
        account_of_gauges(member_machine(self), &answer);
    else if (errand == ERRAND_MEASURES || errand == ERRAND_FINISH)
        give_account(self, errand, &answer);
    else if (self->sites->group > 0 &&
             !member_freeze(self, sites_form(self->sites), &answer, &error))
        buffer_truncate(&answer, 0);
    if (errand != ERRAND_COLLECT)
        sites_post(self, TO_GATHERING, 0, buffer_bytes(&answer));
    buffer_release(&answer);
    if (member_machine(self)->state == MACHINE_FAILED)
        note_failure(self);
    member_review(self);
}

static void end_failed_process(Machine *machine, void *context)
{
    (void)context;
    if (machine->observer && machine->current == machine->watchers.tester)
        watcher_recover(machine);
    machine->observer = NULL;
    machine->watchers.is_settling = false;
    if (machine->current && machine->current->state == STATE_ACTIVE)
        process_end(machine, machine->current, VALUE_NONE);
    machine->current = NULL;
    machine->state = MACHINE_RUNNING;
    if (machine->heap.bytes > machine->heap.limit_bytes)
        collector_run(machine);
}

void member_recover(Member *self)
{
    self->sites->own.failed_count -= self->has_failed;
    self->has_failed = false;
    if (self->number > 0)
        simulation_attempt(member_machine(self), end_failed_process, NULL);
    member_review(self);
}
