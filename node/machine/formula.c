#include "node/machine/formula.h"

#include "node/machine/compare.h"
#include "node/machine/lenient.h"
#include "node/machine/report.h"

typedef struct {
    Machine *machine;
    Vector *pending;
} Search;

static void follow(void *context, Object *object, Value key)
{
    (void)key;
    Search *search = context;
    Watchers *watchers = &search->machine->watchers;
    Watcher *formula = object->type == OBJECT_CELL ? ((Cell *)object)->formula : NULL;
    if (!formula || formula->search_number == watchers->tests)
        return;
    // What a stale formula read last time says nothing of what it will read.
    if (formula->staleness.position && !formula->is_retried) {
        watchers->may_hold_cycle = true;
        return;
    }
    formula->search_number = watchers->tests;
    vector_push(search->machine, search->pending, value_of_object(formula));
}

static void refuse_cycle(Machine *machine, Watcher *self)
{
    Search search = {machine, vector_new(machine, 0)};
    watch_visit(self, follow, &search);
    while (search.pending->count) {
        const Watcher *formula = value_object(search.pending->items[--search.pending->count]);
        if (formula == self) {
            watcher_end(machine, self);
            report_halt_at(
                machine, self->site,
                "the formula '%.*s' depends on itself, and formulas may not form a cycle",
                BYTES_FORMAT(value_bytes(self->name)));
        }
        watch_visit(formula, follow, &search);
    }
}

static bool has_stale_below(const Machine *machine, double height)
{
    const QueueEntry *next = queue_first(&machine->watchers.stale);
    return next && next->rank < height;
}

bool formula_is_early(const Machine *machine, const Watcher *self)
{
    return self->height_needed > self->height && has_stale_below(machine, self->height_needed);
}

// Only a new read can close a cycle. One that the search then misses keeps raising its formulas.
bool formula_retry(Machine *machine, Watcher *self)
{
    if (machine->watchers.is_lenient)
        return lenient_retry(machine, self);
    bool has_risen = self->height_needed > self->height;
    bool is_suspect = self->reads_new_formula || (has_risen && machine->watchers.may_hold_cycle);
    self->reads_new_formula = false;
    if (is_suspect && self->cell->object.watched)
        refuse_cycle(machine, self);
    self->is_retried = formula_is_early(machine, self);
    self->height = self->height_needed;
    if (self->is_retried)
        watcher_make_stale(machine, self);
    return self->is_retried;
}

void formula_tested(Machine *machine, Watcher *self, Value result)
{
    Cell *cell = self->cell;
    if (formula_retry(machine, self) ||
        (!value_is(result, OBJECT_VECTOR) && values_equal(machine, cell->value, result)))
        return;
    cell->value = result;
    watch_write(machine, cell);
}

void formula_spoil(Machine *machine, Watcher *self)
{
    self->cell->value = VALUE_ABSENT;
    self->failure = text_new(machine, buffer_bytes(&machine->message));
}
