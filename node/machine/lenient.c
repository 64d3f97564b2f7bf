// A formula that rises makes its readers rise too, so those in a cycle rise for ever. Only one that
// keeps rising is worth a search, which spares long chains a search at every link.
#include "node/machine/lenient.h"

#include "node/machine/formula.h"

enum { RISES_BEFORE_SEARCH = 4 };

const char LENIENT_CYCLE[] = "formulas here depend on each other in a cycle";

static bool has_error(const Watcher *self, Bytes cause)
{
    return value_is_absent(self->cell->value) && self->failure &&
           bytes_equal(self->failure->bytes, cause);
}

static void spoil(Machine *machine, Watcher *self, Bytes cause)
{
    if (has_error(self, cause))
        return;
    self->cell->value = VALUE_ABSENT;
    self->failure = text_new(machine, cause);
    watch_write(machine, self->cell);
}

typedef struct {
    Machine *machine;
    Vector *found;
} Search;

static void follow(void *context, Object *object, Value key)
{
    (void)key;
    Search *search = context;
    uint64_t number = search->machine->watchers.tests;
    Watcher *formula = object->type == OBJECT_CELL ? ((Cell *)object)->formula : NULL;
    if (formula && formula->search_number != number) {
        formula->search_number = number;
        vector_push(search->machine, search->found, value_of_object(formula));
    }
}

static bool reads_itself(Machine *machine, const Watcher *self)
{
    Search search = {machine, vector_new(machine, 0)};
    const Vector *found = search.found;
    watch_visit(self, follow, &search);
    for (size_t i = 0; i < found->count && self->search_number != machine->watchers.tests; i++)
        watch_visit(value_object(found->items[i]), follow, &search);
    machine_spend(machine, found->count * 32);
    if (self->search_number != machine->watchers.tests)
        return false;
    // The cycle is about to be cut here, so its other members need not look for it.
    for (size_t i = 0; i < found->count; i++)
        ((Watcher *)value_object(found->items[i]))->rises = 0;
    return true;
}

// Counts a rise. Each search that finds nothing doubles the wait for the next.
static bool keeps_rising(const Machine *machine, Watcher *self)
{
    if (self->settling_of_rises != machine->watchers.settlings)
        self->rises = 0;
    self->settling_of_rises = machine->watchers.settlings;
    self->rises++;
    return self->rises >= RISES_BEFORE_SEARCH && (self->rises & (self->rises - 1)) == 0;
}

// Those put back are tested youngest first. So a chain in which each reads the next takes three
// passes, and not one for each link.
static void set_retried(Watcher *self, bool is_retried)
{
    if (self->is_retried != is_retried)
        self->staleness.sequence = ~self->staleness.sequence;
    self->is_retried = is_retried;
}

bool lenient_retry(Machine *machine, Watcher *self)
{
    bool has_risen = self->height_needed > self->height;
    bool is_suspect = self->closes_cycle || (has_risen && keeps_rising(machine, self));
    self->closes_cycle = is_suspect && reads_itself(machine, self);
    set_retried(self, !self->closes_cycle && formula_is_early(machine, self));
    if (self->closes_cycle) {
        spoil(machine, self, bytes_of_string(LENIENT_CYCLE));
        return true;
    }
    self->height = self->height_needed;
    if (has_risen)
        watch_write(machine, self->cell);
    if (self->is_retried)
        watcher_make_stale(machine, self);
    return self->is_retried;
}

void lenient_failed(Machine *machine, Watcher *self)
{
    self->is_own_turn = false;
    if (!lenient_retry(machine, self))
        spoil(machine, self, buffer_bytes(&machine->message));
}

void lenient_cut_short(Machine *machine, const char *cause)
{
    PriorityQueue *stale = &machine->watchers.stale;
    for (QueueEntry *next; (next = queue_first(stale));) {
        Watcher *self = CONTAINER_OF(next, Watcher, staleness);
        if (self->kind != WATCHER_FORMULA)
            return;
        queue_remove(stale, next);
        set_retried(self, false);
        spoil(machine, self, bytes_of_string(cause));
    }
}

void lenient_reconsider(Machine *machine, const char *cause)
{
    for (Watcher *self = machine->watchers.all; self; self = self->among_all.next)
        if (self->cell && (cause ? has_error(self, bytes_of_string(cause)) : self->closes_cycle))
            watcher_make_stale(machine, self);
}
