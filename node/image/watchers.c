// Watchers in an image, with what each has read and the test that may be in progress.
#include <math.h>
#include <stdlib.h>

#include "node/image/stacks.h"
#include "node/machine/resource.h"
#include "node/machine/watcher.h"

// These numbers are stored.
typedef enum { READ_NO_MORE, READ_PART, READ_BUSY, READ_WAITING, READ_MEASURE_LIST } ReadKind;

// What a dependency is noted as, until it can be restored.
enum { NOTE_KIND, NOTE_OBJECT, NOTE_KEY, NOTE_LOW, NOTE_HIGH, NOTE_IS_READ, NOTE_FIELDS };

// ---- Dependencies

static ReadKind kind_of(const Machine *machine, WatchedPlace place)
{
    if (place.gauge)
        return place.gauge == &((Resource *)place.object)->busy ? READ_BUSY : READ_WAITING;
    return place.object == &machine->measures->object ? READ_MEASURE_LIST : READ_PART;
}

static void transfer_place(Transfer *self, ReadKind kind, WatchedPlace *place)
{
    place->is_read = transfer_truth(self, place->is_read);
    if (kind == READ_MEASURE_LIST) {
        place->object = &self->machine->measures->object;
    } else if (kind == READ_PART) {
        Value object = transfer_value(self, value_of_optional(place->object));
        transfer_check(self, value_is_object(object), "a watcher has read no object");
        place->object = value_object(object);
        transfer_check(self, place->object->mark != MARK_PERMANENT, "a watcher has read code");
        place->key = transfer_slot(self, place->key);
    } else {
        place->object = transfer_object(self, place->object, OBJECT_RESOURCE);
        place->low = transfer_number(self, place->low);
        place->high = transfer_number(self, place->high);
    }
}

static void write_place(void *context, WatchedPlace place)
{
    Transfer *self = context;
    ReadKind kind = kind_of(self->machine, place);
    transfer_whole(self, kind, READ_MEASURE_LIST);
    transfer_place(self, kind, &place);
}

static void restore_places(Transfer *self, void *watcher, Vector *notes)
{
    for (size_t end = notes->count; end > 0; end -= NOTE_FIELDS) {
        const Value *note = &notes->items[end - NOTE_FIELDS];
        Resource *resource = value_object(note[NOTE_OBJECT]);
        Gauge *gauge = note[NOTE_KIND].number == READ_BUSY      ? &resource->busy
                       : note[NOTE_KIND].number == READ_WAITING ? &resource->waiting
                                                                : NULL;
        watch_restore(self->machine, watcher,
                      (WatchedPlace){value_object(note[NOTE_OBJECT]), note[NOTE_KEY], gauge,
                                     note[NOTE_LOW].number, note[NOTE_HIGH].number,
                                     value_same(note[NOTE_IS_READ], VALUE_TRUE)});
    }
}

// Gives whether there are any.
static bool transfer_places(Transfer *self, Watcher *watcher)
{
    if (!self->is_reading) {
        watch_visit_places(self->machine, watcher, write_place, self);
        transfer_whole(self, READ_NO_MORE, READ_MEASURE_LIST);
        return watcher->dependencies;
    }
    Vector *notes = vector_new(self->machine, 0);
    for (ReadKind kind; (kind = (ReadKind)transfer_whole(self, 0, READ_MEASURE_LIST));) {
        WatchedPlace place = {.key = WATCH_WHOLE};
        transfer_place(self, kind, &place);
        const Value note[NOTE_FIELDS] = {
            value_of_number(kind),
            value_of_object(place.object),
            place.key,
            value_of_number(place.low),
            value_of_number(place.high),
            value_of_truth(place.is_read),
        };
        for (size_t i = 0; i < NOTE_FIELDS; i++)
            vector_push(self->machine, notes, note[i]);
    }
    transfer_later(self, STAGE_WATCHING, restore_places, watcher, notes);
    return notes->count;
}

// ---- One watcher

// `hold until` watches while its process waits, and goes back one instruction to wake it.
static bool until_fits_process(const Watcher *watcher, bool has_read, bool is_tested)
{
    const Instance *process = watcher->process;
    if (!process->extras || process->extras->ticket != &watcher->object)
        return false;
    if (watcher->is_own_turn)
        return process->state == STATE_ACTIVE &&
               thread_last_opcode(&process->thread) == OP_HOLD_UNTIL;
    return process->state == STATE_UNTIL ||
           !(has_read || is_tested || watcher->staleness.position || watcher->timer.entry.position);
}

static void check_watcher(Transfer *self, Watcher *watcher, bool has_read)
{
    const Instance *process = watcher->process;
    bool fits = process->object.flags & INSTANCE_IS_PROCESS &&
                (!watcher->is_own_turn || process->state == STATE_ACTIVE ||
                 process->state == STATE_TERMINATED);
    if (watcher->kind == WATCHER_UNTIL)
        fits &= until_fits_process(watcher, has_read, watcher == self->observer);
    if (watcher->kind == WATCHER_FORMULA)
        fits &= watcher->cell->formula == watcher;
    transfer_check(self, fits, "a watcher is in no possible state");
}

static void check_reader(Transfer *self, void *watcher, Vector *notes)
{
    (void)notes;
    check_watcher(self, watcher, true);
}

static void check_idler(Transfer *self, void *watcher, Vector *notes)
{
    (void)notes;
    check_watcher(self, watcher, false);
}

static void transfer_purpose(Transfer *self, Watcher *watcher)
{
    watcher->condition = transfer_object(self, watcher->condition, OBJECT_CLOSURE);
    watcher->order = transfer_optional(self, watcher->order, OBJECT_ORDER);
    if (watcher->kind == WATCHER_WHEN) {
        watcher->body = transfer_object(self, watcher->body, OBJECT_CLOSURE);
        transfer_check(self, watcher->body->object.mark != MARK_PERMANENT, "a watcher has no body");
        watcher->body_keys = transfer_stream(self, watcher->body_keys);
        watcher->is_true = transfer_truth(self, watcher->is_true);
    } else if (watcher->kind == WATCHER_FORMULA) {
        watcher->cell = transfer_object(self, watcher->cell, OBJECT_CELL);
        Text *name = transfer_object(self, value_as(watcher->name, OBJECT_TEXT), OBJECT_TEXT);
        watcher->name = value_of_object(name);
    }
}

static void transfer_formula_state(Transfer *self, Watcher *formula)
{
    formula->is_local = transfer_truth(self, formula->is_local);
    formula->is_retried = transfer_truth(self, formula->is_retried);
    formula->reads_new_formula = transfer_truth(self, formula->reads_new_formula);
    formula->height = transfer_number(self, formula->height);
    formula->failure = transfer_optional(self, formula->failure, OBJECT_TEXT);
}

static void transfer_progress(Transfer *self, Watcher *watcher)
{
    Watchers *watchers = &self->machine->watchers;
    watcher->process = transfer_object(self, watcher->process, OBJECT_INSTANCE);
    transfer_site(self, &watcher->site);
    watcher->is_own_turn = transfer_truth(self, watcher->is_own_turn);
    watcher->staleness.sequence = transfer_whole(self, watcher->staleness.sequence, INT64_MAX);
    if (watcher->kind == WATCHER_FORMULA)
        transfer_formula_state(self, watcher);
    if (transfer_truth(self, watcher->staleness.position)) {
        watcher->staleness.rank = transfer_number(self, watcher->staleness.rank);
        if (self->is_reading)
            queue_add(self->machine, &watchers->stale, &watcher->staleness);
    }
    transfer_timer(self, &watcher->timer, TIMER_CONDITION);
    bool has_read = transfer_places(self, watcher);
    transfer_later(self, STAGE_RELATIONS, has_read ? check_reader : check_idler, watcher, NULL);
    if (self->is_reading)
        vector_push(self->machine, self->watchers, value_of_object(watcher));
}

// All that can be done with one that has ended is to ask its state, or to end it again.
void transfer_watcher(Transfer *self, void *object)
{
    Watcher *watcher = object;
    watcher->has_ended = transfer_truth(self, watcher->has_ended);
    if (watcher->has_ended) {
        watcher->process = watcher->process ?: self->machine->clock.clerk;
        return;
    }
    if (!transfer_is_whole_machine(self))
        transfer_forbid(self, watcher, "it is still watching");
    watcher->kind = (WatcherKind)transfer_whole(self, watcher->kind, WATCHER_FORMULA);
    transfer_purpose(self, watcher);
    transfer_progress(self, watcher);
}

// ---- The machine's own part

static int compare_ages(const void *left, const void *right)
{
    uint64_t first = ((const Watcher *)value_object(*(const Value *)left))->staleness.sequence;
    uint64_t second = ((const Watcher *)value_object(*(const Value *)right))->staleness.sequence;
    return (first > second) - (first < second);
}

static void enlist_all(Transfer *self, void *subject, Vector *all)
{
    (void)subject;
    if (all->count)
        qsort(all->items, all->count, sizeof(Value), compare_ages);
    for (size_t i = 0; i < all->count; i++)
        watcher_enlist(self->machine, value_object(all->items[i]));
}

static void check_fired(Transfer *self, void *subject, Vector *fired)
{
    (void)subject;
    for (size_t i = 0; i < fired->count; i++)
        transfer_check(self, ((Watcher *)value_object(fired->items[i]))->body,
                       "a watcher has fired that has no body");
}

static void read_lists(Transfer *self)
{
    Vector *fired = self->machine->watchers.fired;
    while (transfer_optional(self, NULL, OBJECT_WATCHER))
        transfer_pending(self);
    for (Watcher *watcher; (watcher = transfer_optional(self, NULL, OBJECT_WATCHER));)
        vector_push(self->machine, fired, value_of_object(watcher));
    transfer_later(self, STAGE_RELATIONS, check_fired, NULL, fired);
    transfer_later(self, STAGE_NATIVES, enlist_all, NULL, self->watchers);
}

// A formula that is idle and local comes with its cell, if anything can still read that.
static void write_lists(Transfer *self)
{
    const Watchers *watchers = &self->machine->watchers;
    for (const Watcher *watcher = watchers->all; watcher; watcher = watcher->among_all.next) {
        if (!watcher_is_idle_local_formula(self->machine, watcher)) {
            transfer_object(self, watcher, OBJECT_WATCHER);
            transfer_pending(self);
        }
    }
    transfer_optional(self, NULL, OBJECT_WATCHER);
    for (size_t i = 0; i < watchers->fired->count; i++)
        if (!((Watcher *)value_object(watchers->fired->items[i]))->has_ended)
            transfer_value(self, watchers->fired->items[i]);
    transfer_optional(self, NULL, OBJECT_WATCHER);
}

static void check_test(Transfer *self, void *subject, Vector *notes)
{
    (void)notes;
    const Watcher *observer = subject;
    const Machine *machine = self->machine;
    transfer_check(self,
                   !observer->has_ended && machine->watchers.is_settling &&
                       machine->current == machine->watchers.tester,
                   "a condition is being tested by nobody");
}

static void resume_test(Transfer *self, void *observer, Vector *own_objects)
{
    Machine *machine = self->machine;
    if (observer)
        watch_begin_reading(machine, observer);
    else
        watchers_begin_pure(machine);
    for (size_t i = 0; i < own_objects->count; i++)
        ((Object *)value_object(own_objects->items[i]))->epoch = machine->heap.fresh_header.epoch;
}

// A pattern is tried by its own process, and any other condition by the tester.
static void transfer_test(Transfer *self)
{
    Machine *machine = self->machine;
    Watchers *watchers = &machine->watchers;
    Watcher *observer = machine->observer == watchers->pure ? NULL : machine->observer;
    observer = self->observer = transfer_optional(self, observer, OBJECT_WATCHER);
    transfer_check(self, machine->current, "a condition is being tested by nobody");
    if (observer) {
        watchers->tester = transfer_object(self, watchers->tester, OBJECT_INSTANCE);
        observer->next_look = transfer_number(self, observer->next_look);
        observer->height_needed = transfer_number(self, observer->height_needed);
        transfer_check(self, observer->next_look >= machine->now, "a timer is in the past");
        transfer_later(self, STAGE_RELATIONS, check_test, observer, NULL);
    }
    transfer_later(self, STAGE_SETTLING, resume_test, observer, self->own_objects);
}

void transfer_watchers(Transfer *self, bool is_observed)
{
    Machine *machine = self->machine;
    Watchers *watchers = &machine->watchers;
    watchers->made = transfer_whole(self, watchers->made, INT64_MAX);
    watchers->is_settling = transfer_truth(self, watchers->is_settling);
    watchers->may_hold_cycle = transfer_truth(self, watchers->may_hold_cycle);
    if (is_observed)
        transfer_test(self);
    if (self->is_reading)
        read_lists(self);
    else
        write_lists(self);
    transfer_pending(self);
}
