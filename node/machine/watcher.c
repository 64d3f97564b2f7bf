#include "node/machine/watcher.h"

#include <math.h>

#include "node/machine/coroutine.h"
#include "node/machine/formula.h"
#include "node/machine/frames.h"
#include "node/machine/layers.h"
#include "node/machine/lenient.h"
#include "node/machine/report.h"
#include "node/machine/unwind.h"

// `member` is the offset of the list's links in a watcher.
static WatcherLinks *links_of(Watcher *watcher, size_t member)
{
    return (WatcherLinks *)((char *)watcher + member);
}

static void list_add(Watcher **first, Watcher *watcher, size_t member)
{
    WatcherLinks *links = links_of(watcher, member);
    *links = (WatcherLinks){*first, first};
    if (*first)
        links_of(*first, member)->link = &links->next;
    *first = watcher;
}

static void list_remove(Watcher *watcher, size_t member)
{
    WatcherLinks *links = links_of(watcher, member);
    if (!links->link)
        return;
    *links->link = links->next;
    if (links->next)
        links_of(links->next, member)->link = links->link;
    *links = (WatcherLinks){0};
}

void watcher_make_stale(Machine *machine, Watcher *self)
{
    if (self->staleness.position || self->has_ended)
        return;
    self->staleness.rank = self->kind == WATCHER_FORMULA ? self->height : INFINITY;
    queue_add(machine, &machine->watchers.stale, &self->staleness);
    machine_alert(machine);
}

static Watcher *watcher_new(Machine *machine, WatcherKind kind, Closure *condition)
{
    watch_forbid(machine, "wait, or start a watcher or a formula");
    Watcher *self = heap_new_object(machine, OBJECT_WATCHER, sizeof *self);
    self->kind = kind;
    self->condition = condition;
    self->process = machine->current;
    self->process->object.flags &= ~INSTANCE_IS_UNSEEN;
    self->order = order_in_force(machine);
    self->site = process_site(machine->current);
    self->staleness.sequence = machine->watchers.made++;
    self->is_own_turn = true;
    list_add(&machine->watchers.all, self, offsetof(Watcher, among_all));
    watcher_make_stale(machine, self);
    return self;
}

Watcher *watcher_when(Machine *machine, Closure *condition, Closure *body)
{
    Watcher *self = watcher_new(machine, WATCHER_WHEN, condition);
    self->body = body;
    self->body_keys = stream_of_key(process_next_key(machine, body->code->name_hash));
    Extras *extras = instance_extras(machine, self->process);
    if (!extras->watchers) {
        // Only a wait that takes the long way is noted.
        self->process->object.flags &= ~INSTANCE_HAS_WAITED;
        self->process->care |= CARE_WATCHED;
    }
    list_add(&extras->watchers, self, offsetof(Watcher, among_makers));
    return self;
}

void watcher_formula(Machine *machine, Cell *cell, Value name, Closure *expression, bool is_local)
{
    Watcher *self = watcher_new(machine, WATCHER_FORMULA, expression);
    if (cell->formula)
        watcher_end(machine, cell->formula);
    self->cell = cell;
    self->name = name;
    self->is_local = is_local;
    cell->formula = self;
}

void watcher_hold_until(Machine *machine, Value *slot)
{
    Watcher *self = value_as(*slot, OBJECT_WATCHER);
    if (self) {
        machine_trust(machine, !machine->observer && machine->current->extras &&
                                   machine->current->extras->ticket == &self->object);
        self->is_own_turn = true;
        watcher_make_stale(machine, self);
        return;
    }
    self =
        watcher_new(machine, WATCHER_UNTIL, machine_trust_object(machine, *slot, OBJECT_CLOSURE));
    instance_extras(machine, self->process)->ticket = &self->object;
    *slot = value_of_object(self);
}

void watcher_enlist(Machine *machine, Watcher *self)
{
    list_add(&machine->watchers.all, self, offsetof(Watcher, among_all));
    if (self->kind == WATCHER_WHEN)
        list_add(&instance_extras(machine, self->process)->watchers, self,
                 offsetof(Watcher, among_makers));
}

static void stop_watching(Machine *machine, Watcher *self)
{
    watch_forget(machine, self);
    queue_remove(&machine->watchers.stale, &self->staleness);
    clock_cancel_timer(machine, &self->timer);
}

void watcher_end(Machine *machine, Watcher *self)
{
    self->has_ended = true;
    stop_watching(machine, self);
    list_remove(self, offsetof(Watcher, among_all));
    list_remove(self, offsetof(Watcher, among_makers));
    if (self->cell && self->cell->formula == self)
        self->cell->formula = NULL;
    Extras *extras = self->process->extras;
    if (extras && extras->ticket == &self->object)
        extras->ticket = NULL;
}

void watchers_end_with_maker(Machine *machine, Instance *maker)
{
    while (maker->extras && maker->extras->watchers) {
        Watcher *watcher = maker->extras->watchers;
        if (maker == machine->current && !(maker->object.flags & INSTANCE_HAS_WAITED))
            report_warning(machine, WARNING_WATCHER_ENDS, watcher->site, NULL,
                           "this watcher ends with the process that made it, which never waited; "
                           "make it at the top level, or keep that process waiting");
        watcher_end(machine, watcher);
    }
}

void watchers_pass_on(Machine *machine, Instance *maker, Instance *heir)
{
    Extras *extras = instance_extras(machine, heir);
    for (Watcher *watcher; (watcher = maker->extras->watchers);) {
        list_remove(watcher, offsetof(Watcher, among_makers));
        list_add(&extras->watchers, watcher, offsetof(Watcher, among_makers));
        watcher->process = heir;
    }
}

static void forget_resumed_writers(Machine *machine)
{
    Watchers *watchers = &machine->watchers;
    while (watchers->writer_count &&
           (int64_t)(machine->events.head - watchers->writers[watchers->writer_count - 1]) > 0)
        watchers->writer_count--;
}

static void set_writer_aside(Machine *machine)
{
    Instance *writer = machine->current;
    forget_resumed_writers(machine);
    events_schedule_first(machine, writer && writer->state == STATE_ACTIVE ? writer : NULL);
    machine->watchers.is_settling = true;
}

// Makes room at the front, and moves each entry up to the outermost writer one place forward.
void watchers_schedule_after_writers(Machine *machine, Instance *process)
{
    Watchers *watchers = &machine->watchers;
    EventList *events = &machine->events;
    forget_resumed_writers(machine);
    events_schedule_first(machine, process);
    if (!watchers->writer_count)
        return;
    for (uint64_t position = events->head; position != watchers->writers[0]; position++) {
        Instance *moved = events->ring[(position + 1) & events->ring_mask];
        events->ring[position & events->ring_mask] = moved;
        if (moved)
            moved->event_ticket = position;
    }
    process->event_ticket = watchers->writers[0];
    events->ring[process->event_ticket & events->ring_mask] = process;
    for (size_t i = 0; i < watchers->writer_count; i++)
        watchers->writers[i]--;
}

static void begin_test(Machine *machine, Watcher *self)
{
    Watchers *watchers = &machine->watchers;
    queue_remove(&watchers->stale, &self->staleness);
    if (!watchers->tester)
        watchers->tester = instance_new(machine, self->condition);
    Instance *tester = watchers->tester;
    instance_restart(machine, tester, self->condition);
    tester->thread.order = self->order;
    tester->state = STATE_ACTIVE;
    machine->current = tester;
    machine->fuel--;
    self->next_look = INFINITY;
    self->height_needed = 0;
    watch_begin_reading(machine, self);
}

static void start_bodies(Machine *machine)
{
    Watchers *watchers = &machine->watchers;
    Vector *fired = watchers->fired;
    if (watchers->writer_count == WATCHER_NESTING_LIMIT) {
        const Watcher *watcher = value_object(fired->items[0]);
        fired->count = watchers->writer_count = 0;
        report_halt_at(machine, watcher->site,
                       "watchers fired each other more than 200 deep; some body undoes and then "
                       "meets a condition again, for ever");
    }
    watchers->writers[watchers->writer_count++] = machine->events.head;
    while (fired->count) {
        Watcher *watcher = value_object(fired->items[--fired->count]);
        Instance *body = instance_new(machine, watcher->body);
        process_adopt(machine, body, stream_next(&watcher->body_keys), watcher->order);
        if (!machine->host.trace)
            body->object.flags |= INSTANCE_IS_UNSEEN;
        body->state = STATE_STARTING;
        events_schedule_first(machine, body);
    }
}

void watchers_settle(Machine *machine)
{
    Watchers *watchers = &machine->watchers;
    if (!watchers->is_settling)
        set_writer_aside(machine);
    machine->current = NULL;
    QueueEntry *next = queue_first(&watchers->stale);
    if (next) {
        begin_test(machine, CONTAINER_OF(next, Watcher, staleness));
        return;
    }
    watchers->is_settling = watchers->may_hold_cycle = false;
    watchers->settlings++;
    if (watchers->fired->count)
        start_bodies(machine);
}

static Watcher *end_test(Machine *machine)
{
    Watcher *self = machine->observer;
    while (process_coroutine(machine->watchers.tester))
        coroutine_abandon(machine, machine->watchers.tester);
    watch_end_reading(machine, self);
    machine->current = NULL;
    machine_alert(machine);
    return self;
}

static void give_turn(Machine *machine, Watcher *self)
{
    stop_watching(machine, self);
    self->process->thread.next--;
    process_wake(machine, self->process, STATE_HOLDING, machine->now);
}

// Takes back the process that waits in the ring for its own test.
static void recall_maker(Machine *machine, Watcher *self)
{
    events_cancel(machine, self->process);
    machine->current = self->process;
}

static void until_tested(Machine *machine, Watcher *self, bool is_own_turn, bool holds)
{
    if (!is_own_turn) {
        if (holds)
            give_turn(machine, self);
        return;
    }
    if (holds || self->process->care & CARE_INTERRUPTED)
        watcher_end(machine, self);
    if (holds)
        return;
    recall_maker(machine, self);
    machine->watchers.is_settling = false;
    process_before_wait(machine);
    process_suspend(machine, STATE_UNTIL, INFINITY);
}

void watcher_tested(Machine *machine, Value result)
{
    Watcher *self = end_test(machine);
    bool holds = value_same(result, VALUE_TRUE);
    bool is_own_turn = self->is_own_turn;
    self->is_own_turn = false;
    clock_set_timer(machine, &self->timer, TIMER_CONDITION, self->next_look);
    if (self->kind == WATCHER_FORMULA) {
        formula_tested(machine, self, result);
    } else if (self->kind == WATCHER_UNTIL) {
        until_tested(machine, self, is_own_turn, holds);
    } else {
        if (holds && !self->is_true)
            vector_push(machine, machine->watchers.fired, value_of_object(self));
        self->is_true = holds;
    }
}

// A formula may come right again. A process that waits for the outcome cannot go on without it.
void watcher_recover(Machine *machine)
{
    Watcher *self = end_test(machine);
    if (self->kind == WATCHER_FORMULA && !self->is_own_turn &&
        machine->raised_kind == RAISE_ERROR) {
        formula_spoil(machine, self);
        return;
    }
    watcher_end(machine, self);
    if ((self->is_own_turn || self->kind == WATCHER_UNTIL) && self->process != machine->main)
        process_end(machine, self->process, VALUE_NONE);
}

// Nothing may be able to read it any more, so its error waits for a reader.
static void spoil_local_formula(Machine *machine, Watcher *self)
{
    clock_set_timer(machine, &self->timer, TIMER_CONDITION, self->next_look);
    formula_retry(machine, self);
    if (!value_is_absent(self->cell->value))
        watch_write(machine, self->cell);
    formula_spoil(machine, self);
}

void watcher_give_up(Machine *machine)
{
    lenient_failed(machine, end_test(machine));
}

bool watcher_absorb_error(Machine *machine)
{
    Watcher *self = machine->observer;
    if (machine->watchers.is_lenient && self->kind == WATCHER_FORMULA) {
        watcher_give_up(machine);
        return true;
    }
    if (self->is_own_turn && unwind_would_catch(self->process, RAISE_ERROR)) {
        watcher_end(machine, end_test(machine));
        recall_maker(machine, self);
        machine->watchers.is_settling = false;
        return false;
    }
    // The waiting process meets the error at its own turn, where it may handle it.
    if (self->kind == WATCHER_UNTIL && !self->is_own_turn) {
        give_turn(machine, end_test(machine));
        return true;
    }
    if (self->kind == WATCHER_FORMULA && formula_is_early(machine, self))
        return formula_retry(machine, end_test(machine));
    if (!self->is_local || self->is_own_turn)
        return false;
    spoil_local_formula(machine, end_test(machine));
    return true;
}

void watchers_begin_pure(Machine *machine)
{
    watch_forbid(machine, "use a bag");
    Watchers *watchers = &machine->watchers;
    if (!watchers->pure) {
        watchers->pure = heap_new_object(machine, OBJECT_WATCHER, sizeof(Watcher));
        watchers->pure->kind = WATCHER_PURE;
    }
    watch_begin_reading(machine, watchers->pure);
    machine_alert(machine);
}

void watchers_end_pure(Machine *machine)
{
    if (machine->observer != machine->watchers.pure)
        return;
    machine->observer = NULL;
    machine_alert(machine);
}

void watcher_compare_now(Machine *machine, double threshold, bool at_lower_edge, bool at_upper_edge)
{
    Watcher *self = machine->observer;
    if (at_lower_edge && threshold > machine->now)
        self->next_look = fmin(self->next_look, threshold);
    else if (at_upper_edge && threshold >= machine->now)
        self->next_look = fmin(self->next_look, nextafter(threshold, INFINITY));
}
