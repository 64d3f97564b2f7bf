// Timers go before the other events of their time. When one is due, a stand-in process called the
// clerk is put at the front of the ring, so the usual way of choosing a process finds them too.
#include "node/machine/clock.h"

#include <math.h>

#include "node/machine/deadlock.h"
#include "node/machine/resource.h"
#include "node/machine/turns.h"
#include "node/machine/watcher.h"

enum { EVENTS_AT_ONE_INSTANT_LIMIT = 100000000, STEPS_PER_SAMPLE = 64 };

static Timer *first_timer(const Clock *self)
{
    return (Timer *)queue_first(&self->timers);
}

static double first_timer_time(const Clock *self)
{
    return self->timers.count ? first_timer(self)->entry.rank : INFINITY;
}

static void update_next_stop(Clock *self)
{
    const Sharing *sharing = &self->sharing;
    double other =
        sharing->deliver ? fmin(sharing->next_delivery, sharing->horizon) : self->next_sample;
    self->next_stop = fmin(first_timer_time(self), other);
}

static double next_delivery(const Clock *self)
{
    return self->sharing.deliver ? self->sharing.next_delivery : INFINITY;
}

static double next_clerk_time(const Clock *self)
{
    return fmin(first_timer_time(self), next_delivery(self));
}

void clock_initialise(Machine *machine)
{
    Clock *self = &machine->clock;
    self->clerk = heap_new_object(machine, OBJECT_INSTANCE, sizeof(Instance));
    self->clerk->care = CARE_CLERK;
    clock_sample_from(machine, 0);
}

static void call_clerk_if_due(Machine *machine)
{
    Instance *clerk = machine->clock.clerk;
    if (next_clerk_time(&machine->clock) <= machine->now && clerk->state != STATE_HOLDING) {
        clerk->state = STATE_HOLDING;
        events_schedule_first(machine, clerk);
    }
}

void clock_cancel_timer(Machine *machine, Timer *timer)
{
    Clock *self = &machine->clock;
    if (!timer->entry.position)
        return;
    self->shift_timer_count -= timer->kind == TIMER_SHIFT;
    queue_remove(&self->timers, &timer->entry);
    update_next_stop(self);
}

void clock_restore_timer(Machine *machine, Timer *timer, TimerKind kind, uint64_t order)
{
    Clock *self = &machine->clock;
    timer->kind = kind;
    timer->entry.sequence = (uint64_t)kind << TIMER_KIND_SHIFT | order;
    queue_add(machine, &self->timers, &timer->entry);
    self->shift_timer_count += kind == TIMER_SHIFT;
    update_next_stop(self);
}

void clock_set_timer(Machine *machine, Timer *timer, TimerKind kind, double time)
{
    clock_cancel_timer(machine, timer);
    if (time == INFINITY)
        return;
    // Conditions on the clock are as old as their watchers, however often they were tested.
    uint64_t order = kind == TIMER_CONDITION ? watcher_of_timer(timer)->staleness.sequence
                                             : machine->clock.timers_set++;
    timer->entry.rank = time;
    clock_restore_timer(machine, timer, kind, order);
    call_clerk_if_due(machine);
}

void clock_sample_from(Machine *machine, double time)
{
    machine->clock.next_sample = machine->host.sample ? time : INFINITY;
    update_next_stop(&machine->clock);
}

static void take_sample(Machine *machine)
{
    Clock *self = &machine->clock;
    double next = machine->host.sample(machine->host.context, self->next_sample);
    self->next_sample = next > self->next_sample ? next : INFINITY;
    update_next_stop(self);
    machine->fuel -= STEPS_PER_SAMPLE;
}

static void end_run(Machine *machine)
{
    if (machine->clock.next_sample <= machine->now && !machine->clock.sharing.deliver)
        take_sample(machine);
    resources_warn_at_end(machine);
    turns_warn_at_end(machine);
    machine->state = MACHINE_DONE;
}

void clock_cancel_simulate(Machine *machine)
{
    Clock *self = &machine->clock;
    self->is_simulating = false;
    clock_cancel_timer(machine, &self->reset);
    clock_cancel_timer(machine, &self->finish);
}

// The main process takes its turn even if it has ended: that is how the run learns to end.
static void return_from_simulate(Machine *machine)
{
    clock_cancel_simulate(machine);
    if (machine->main->state == STATE_SIMULATING)
        machine->main->state = STATE_GRANTED;
    watchers_schedule_after_writers(machine, machine->main);
}

void clock_forbid_early_return(Machine *machine, const char *what)
{
    const Clock *self = &machine->clock;
    if (self->sharing.deliver && (self->is_simulating || self->sharing.is_follower))
        machine_fail(machine,
                     "%s cannot end the simulate of a model with sites, since other sites may be "
                     "ahead; call simulate for a while at a time, and decide between the calls",
                     what);
}

void clock_stop(Machine *machine)
{
    clock_forbid_early_return(machine, "stop");
    if (machine->clock.is_simulating)
        return_from_simulate(machine);
}

void clock_simulate(Machine *machine, double duration, double warmup)
{
    Clock *self = &machine->clock;
    process_before_wait(machine);
    self->is_simulating = self->has_simulated = true;
    double start = machine->now + warmup;
    if (start > machine->now)
        clock_set_timer(machine, &self->reset, TIMER_RESET, start);
    clock_set_timer(machine, &self->finish, TIMER_RETURN, start + duration);
    process_deliver(machine->main, VALUE_NONE);
    process_suspend(machine, STATE_SIMULATING, INFINITY);
}

void clock_main_ended(Machine *machine)
{
    Clock *self = &machine->clock;
    if (self->sharing.is_follower)
        return;
    machine->main->care = CARE_LAST;
    if (self->has_simulated)
        return_from_simulate(machine);
    else
        self->is_simulating = true;
}

// Watchers whose times come together are all tested before any of their bodies runs.
static void fire_conditions(Machine *machine)
{
    Clock *self = &machine->clock;
    while (first_timer_time(self) <= machine->now) {
        Timer *timer = first_timer(self);
        clock_cancel_timer(machine, timer);
        watcher_make_stale(machine, watcher_of_timer(timer));
    }
}

static bool is_time_to_deliver(const Machine *machine)
{
    const Clock *self = &machine->clock;
    return next_delivery(self) <= machine->now &&
           (first_timer_time(self) > machine->now || first_timer(self)->kind == TIMER_CONDITION);
}

static void reset_measures(Machine *machine)
{
    machine->clock.measured_from = machine->now;
    measures_reset(machine);
}

void clock_fire_timer(Machine *machine)
{
    Clock *self = &machine->clock;
    self->clerk->state = STATE_PASSIVE;
    if (is_time_to_deliver(machine)) {
        self->sharing.deliver(machine);
        return;
    }
    if (first_timer_time(self) > machine->now)
        return;
    Timer *timer = first_timer(self);
    if (timer->kind == TIMER_CONDITION) {
        fire_conditions(machine);
        return;
    }
    clock_cancel_timer(machine, timer);
    if (timer->kind == TIMER_RETURN && !events_pending(&machine->events))
        deadlock_warn(machine);
    call_clerk_if_due(machine);
    if (timer->kind == TIMER_RESET) {
        reset_measures(machine);
    } else if (timer->kind == TIMER_RETURN) {
        return_from_simulate(machine);
    } else {
        shifts_advance(machine, CONTAINER_OF(timer, Resource, shifts.timer));
    }
}

static bool anything_is_left(const Machine *machine)
{
    const Clock *self = &machine->clock;
    if (events_pending(&machine->events) || self->timers.count > self->shift_timer_count ||
        next_delivery(self) < INFINITY)
        return true;
    for (size_t i = 0; i < self->timers.count; i++)
        if (shifts_could_serve(CONTAINER_OF(self->timers.entries[i], Resource, shifts.timer.entry)))
            return true;
    return false;
}

static void move_on(Machine *machine, double limit)
{
    machine->now = fmin(events_next_time(machine, limit), limit);
    events_bring_due(machine);
    call_clerk_if_due(machine);
}

static double next_later_time(const Machine *machine)
{
    const Clock *self = &machine->clock;
    return fmin(events_peek(&machine->events, self->next_stop), next_clerk_time(self));
}

// The clock stays at the last thing that happened, since the run may turn out to have ended there.
static void advance_within_horizon(Machine *machine)
{
    Sharing *sharing = &machine->clock.sharing;
    double next = next_later_time(machine);
    if (next < sharing->idle_horizon || (next < sharing->horizon && anything_is_left(machine))) {
        move_on(machine, next);
    } else {
        sharing->is_at_horizon = true;
        machine->state = MACHINE_NEEDS_HOST;
    }
}

static void advance(Machine *machine)
{
    Clock *self = &machine->clock;
    if (self->sharing.deliver && !self->sharing.is_exhausted) {
        advance_within_horizon(machine);
    } else if (!anything_is_left(machine)) {
        self->sharing.is_exhausted = false;
        if (!self->is_simulating)
            deadlock_fail(machine);
        deadlock_warn(machine);
        return_from_simulate(machine);
    } else if (self->next_sample <= machine->now) {
        take_sample(machine);
    } else {
        move_on(machine, self->next_stop);
    }
}

void clock_next_event(Machine *machine)
{
    machine->current = NULL;
    machine->fuel--;
    Instance *process = events_take_due(&machine->events);
    if (!process) {
        advance(machine);
        process = events_take_due(&machine->events);
    }
    if (process && process->care & CARE_LAST)
        end_run(machine);
    else if (process)
        process_resume(machine, process);
}

void clock_check_instant(Machine *machine)
{
    Clock *self = &machine->clock;
    if (self->instant != machine->now) {
        self->instant = machine->now;
        self->instant_head = machine->events.head;
    } else if ((int64_t)(machine->events.head - self->instant_head) > EVENTS_AT_ONE_INSTANT_LIMIT) {
        self->instant_head = machine->events.head;
        machine_halt(machine, "more than 100 million events happened at one instant; some loop "
                              "waits, but never lets time pass");
    }
}

void clock_set_horizon(Machine *machine, double horizon, double idle_horizon)
{
    Clock *self = &machine->clock;
    self->sharing.horizon = horizon;
    self->sharing.idle_horizon = idle_horizon;
    self->sharing.is_at_horizon = false;
    update_next_stop(self);
}

void clock_set_delivery(Machine *machine, double time)
{
    machine->clock.sharing.next_delivery = time;
    update_next_stop(&machine->clock);
    call_clerk_if_due(machine);
}

static bool is_busy_now(const Machine *machine)
{
    return (machine->current && machine->current->state == STATE_ACTIVE) ||
           machine->events.head != machine->events.tail || watchers_need_settling(machine);
}

bool clock_is_lively(const Machine *machine)
{
    return is_busy_now(machine) || anything_is_left(machine);
}

double clock_next_time(const Machine *machine)
{
    return is_busy_now(machine) ? machine->now : next_later_time(machine);
}

void clock_move_to(Machine *machine, double time)
{
    Clock *self = &machine->clock;
    if (time > machine->now)
        move_on(machine, time);
    if (self->reset.entry.position && self->reset.entry.rank <= time) {
        clock_cancel_timer(machine, &self->reset);
        reset_measures(machine);
    }
}
