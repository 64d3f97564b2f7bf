// Taking and giving back a resource's units: the general case, with every option.
#include <math.h>

#include "common/number.h"
#include "node/machine/frames.h"
#include "node/machine/resource.h"
#include "node/machine/trace.h"

static void announce_gauge(Machine *machine, Resource *self, Gauge *gauge)
{
    if (self->object.watched && !gauge_is_quiet(gauge, gauge->value))
        watch_gauge_moved(machine, &self->object, gauge);
}

static void add_busy(Machine *machine, Resource *self, double units)
{
    resource_count_busy(self, self->busy.value + units, machine->now);
    announce_gauge(machine, self, &self->busy);
}

static void add_waiting(Machine *machine, Resource *self, double count)
{
    if (self->waiting.value == 0)
        self->line_formed = machine->now;
    resource_count_waiting(self, self->waiting.value + count, machine->now);
    announce_gauge(machine, self, &self->waiting);
}

static bool has_room(const Resource *self, double units)
{
    return self->busy.value + units <= self->capacity;
}

// Holders are kept in the reverse of the line's order, so their entries are turned round.
static void reverse_entry(Claim *claim)
{
    claim->entry.rank = -claim->entry.rank;
    claim->entry.sequence = ~claim->entry.sequence;
}

static bool is_request(const Claim *claim)
{
    return claim->object.flags & CLAIM_IS_REQUESTED;
}

static void list_request(Claim *claim)
{
    claim->ahead = NULL;
    claim->behind = claim->resource->requests;
    if (claim->behind)
        claim->behind->ahead = claim;
    claim->resource->requests = claim;
}

static void unlist_request(Claim *claim)
{
    *(claim->ahead ? &claim->ahead->behind : &claim->resource->requests) = claim->behind;
    if (claim->behind)
        claim->behind->ahead = claim->ahead;
}

static void take_units(Machine *machine, Claim *claim)
{
    Resource *self = claim->resource;
    claim->state = CLAIM_HELD;
    add_busy(machine, self, claim->units);
    if (is_request(claim))
        list_request(claim);
    if (!(claim->object.flags & CLAIM_WAS_DISPLACED))
        tally_add(machine, &self->wait, machine->now - claim->since);
    if (self->preemption != PREEMPT_NONE) {
        reverse_entry(claim);
        queue_add(machine, &self->holders, &claim->entry);
    }
    if (machine->host.trace)
        trace_start(machine, claim);
}

static void drop_units(Machine *machine, Claim *claim)
{
    Resource *self = claim->resource;
    add_busy(machine, self, -claim->units);
    if (is_request(claim))
        unlist_request(claim);
    if (self->preemption != PREEMPT_NONE) {
        queue_remove(&self->holders, &claim->entry);
        reverse_entry(claim);
    }
    if (claim->servers)
        trace_end(machine, claim, claim->units);
}

static void join_line(Machine *machine, Claim *claim)
{
    claim->state = CLAIM_IN_LINE;
    line_add(machine, &claim->resource->line, claim);
    add_waiting(machine, claim->resource, 1);
}

static void step_out_of_line(Machine *machine, Claim *claim)
{
    line_remove(&claim->resource->line, claim);
    add_waiting(machine, claim->resource, -1);
}

static void grant(Machine *machine, Claim *claim)
{
    step_out_of_line(machine, claim);
    take_units(machine, claim);
    if (claim->object.flags & CLAIM_WAS_DISPLACED) {
        claim->state = CLAIM_SERVING;
        process_wake(machine, claim->process, STATE_HOLDING, machine->now + claim->remaining);
        return;
    }
    if (is_request(claim))
        process_deliver(claim->process, VALUE_TRUE);
    process_wake(machine, claim->process, STATE_GRANTED, machine->now);
}

// Every change ends here: serves whoever now fits, and brings the derived fields up to date.
static void settle(Machine *machine, Resource *self)
{
    for (Claim *head; (head = line_head(&self->line)) && has_room(self, head->units);)
        grant(machine, head);
    double staffed = fmax(self->capacity, self->busy.value);
    if (staffed != self->staffed) {
        if (machine->now > self->staffed_since)
            self->staffed_area += self->staffed * (machine->now - self->staffed_since);
        self->staffed_since = machine->now;
        self->staffed = staffed;
    }
    self->is_plain = self->preemption == PREEMPT_NONE && !machine->host.trace &&
                     self->capacity >= 1 && has_room(self, 0) && !self->line.others.count &&
                     !self->line.unplain_count;
}

void resource_set_capacity(Machine *machine, Resource *self, Value capacity)
{
    double checked = resource_check_capacity(machine, capacity);
    watch_write(machine, self);
    self->capacity = checked;
    self->greatest_capacity = fmax(self->greatest_capacity, checked);
    settle(machine, self);
}

// Uses end in the order of a stack. Requests end in any, so each knows the one before it.
static void link_older_request(const Claim *claim, Claim *newer)
{
    Claim *older = claim->next_held;
    while (older && !is_request(older))
        older = older->next_held;
    if (older)
        older->newer_request = newer;
}

static void remember(Claim *claim)
{
    claim->next_held = claim->process->claims;
    claim->process->claims = claim;
    if (is_request(claim)) {
        claim->newer_request = NULL;
        link_older_request(claim, claim);
    }
}

static void forget(Claim *claim)
{
    Claim **link = &claim->process->claims;
    if (is_request(claim)) {
        link_older_request(claim, claim->newer_request);
        link = claim->newer_request ? &claim->newer_request->next_held : link;
    }
    while (*link != claim)
        link = &(*link)->next_held;
    *link = claim->next_held;
    claim->state = CLAIM_OVER;
    claim->is_plain = false;
}

static void end_claim(Machine *machine, Claim *claim)
{
    if (claim->state == CLAIM_OVER)
        return;
    if (claim->state == CLAIM_IN_LINE)
        step_out_of_line(machine, claim);
    else if (claim->state != CLAIM_DISPLACED)
        drop_units(machine, claim);
    forget(claim);
    settle(machine, claim->resource);
}

// The process of a displaced `use … for` must be off the event list.
static void rejoin_line(Machine *machine, Claim *claim, double remaining)
{
    claim->object.flags |= CLAIM_WAS_DISPLACED;
    claim->remaining = remaining;
    join_line(machine, claim);
    if (machine->host.trace)
        trace_line(machine, claim, TRACE_QUEUE);
}

static void displace(Machine *machine, Claim *claim, Vector *losers)
{
    Instance *process = claim->process;
    drop_units(machine, claim);
    if (!(claim->object.flags & FLAG_TIMED_USE)) {
        forget(claim);
        vector_push(machine, losers, value_of_object(process));
    } else if (claim->state == CLAIM_SERVING && process->state == STATE_HOLDING &&
               !(process->care & CARE_RAISE)) {
        bool resumes = claim->resource->preemption == PREEMPT_RESUME;
        events_cancel(machine, process);
        rejoin_line(machine, claim, resumes ? process->wake - machine->now : claim->service);
        process->state = STATE_IN_LINE;
        watch_write(machine, process);
    } else {
        claim->state = CLAIM_DISPLACED;
    }
}

// Displaces as many less urgent holders as the claim needs, or none if they are too few.
// Gives the processes that are to be interrupted.
static Vector *make_room(Machine *machine, const Claim *claim)
{
    Vector *losers = vector_new(machine, 0);
    Resource *self = claim->resource;
    Vector *candidates = vector_new(machine, 0);
    double missing = self->busy.value + claim->units - self->capacity;
    for (QueueEntry *entry; missing > 0 && (entry = queue_first(&self->holders)) &&
                            -entry->rank > claim->entry.rank;) {
        Claim *holder = CONTAINER_OF(entry, Claim, entry);
        queue_remove(&self->holders, entry);
        vector_push(machine, candidates, value_of_object(holder));
        if (holder->process != claim->process)
            missing -= holder->units;
    }
    for (size_t i = 0; i < candidates->count; i++) {
        Claim *holder = value_object(candidates->items[i]);
        if (missing <= 0 && holder->process != claim->process)
            displace(machine, holder, losers);
        else
            queue_add(machine, &self->holders, &holder->entry);
    }
    return losers;
}

// This waits until the freed units are taken: a loser who leaves the line has the line served.
static void interrupt_losers(Machine *machine, const Vector *losers)
{
    Value cause = value_of_string(machine, "preempted");
    for (size_t i = 0; i < losers->count; i++)
        process_interrupt(machine, value_object(losers->items[i]), cause, true);
}

static Claim *claim_new(Machine *machine, Resource *self, ClaimTerms terms)
{
    Claim *claim = machine->spare_claims;
    if (claim)
        machine->spare_claims = claim->next_held;
    else
        claim = heap_new_object(machine, OBJECT_CLAIM, sizeof *claim);
    claim->object.flags = terms.flags;
    claim->state = CLAIM_OVER;
    claim->resource = self;
    claim->process = machine->current;
    claim->next_held = NULL;
    claim->units = terms.units;
    claim->since = machine->now;
    claim->entry = (QueueEntry){.rank = terms.priority, .sequence = self->arrivals++};
    claim->is_plain = terms.units == 1 && !machine->host.trace &&
                      self->preemption == PREEMPT_NONE && !(terms.flags & CLAIM_IS_REQUESTED);
    if (terms.units > self->greatest_request) {
        self->greatest_request = terms.units;
        self->greatest_request_site = process_site(machine->current);
    }
    return claim;
}

static void give_up(Machine *machine, const Claim *claim, const char *reason)
{
    Resource *self = claim->resource;
    self->gave_up++;
    announce_gauge(machine, self, &self->waiting);
    if (machine->host.trace)
        trace_line(machine, claim, TRACE_GIVE_UP);
    if (!(claim->object.flags & (FLAG_MAY_GIVE_UP | CLAIM_IS_REQUESTED)))
        machine_fail(machine,
                     "the process gave up on '%.*s' because %s, and this 'use' has no 'otherwise' "
                     "to say what happens then",
                     BYTES_FORMAT(self->name->bytes), reason);
}

static bool can_take_at_once(Machine *machine, const Claim *claim, Vector **losers)
{
    Resource *self = claim->resource;
    const Claim *head = line_head(&self->line);
    if (head && !queue_entry_precedes(&claim->entry, &head->entry))
        return false;
    if (self->preemption != PREEMPT_NONE && !has_room(self, claim->units) &&
        claim->units <= self->capacity)
        *losers = make_room(machine, claim);
    return has_room(self, claim->units);
}

Claim *resource_acquire(Machine *machine, Resource *self, ClaimTerms terms)
{
    watch_forbid(machine, "use a resource");
    Claim *claim = claim_new(machine, self, terms);
    Vector *losers = NULL;
    bool is_taken = can_take_at_once(machine, claim, &losers);
    bool is_full = self->waiting.value >= self->limit;
    bool waits = !is_taken && !is_full && terms.patience > 0;
    if (waits)
        process_before_wait(machine);
    if (machine->host.trace)
        trace_line(machine, claim, TRACE_QUEUE);
    if (!is_taken && !waits) {
        give_up(machine, claim, is_full ? "the line was at its limit" : "it had no patience");
        return NULL;
    }

    remember(claim);
    if (waits) {
        join_line(machine, claim);
        process_suspend(machine, STATE_IN_LINE, terms.patience);
    } else {
        take_units(machine, claim);
    }
    if (losers)
        interrupt_losers(machine, losers);
    settle(machine, self);
    return claim;
}

void resource_serve(Machine *machine, Claim *claim, double time)
{
    machine_trust(machine, !is_request(claim));
    claim->service = time;
    if (claim->state == CLAIM_DISPLACED && claim->process == machine->current) {
        rejoin_line(machine, claim, time);
        process_suspend(machine, STATE_IN_LINE, INFINITY);
        settle(machine, claim->resource);
        return;
    }
    if (claim->state == CLAIM_HELD && !claim->is_plain && claim->process == machine->current)
        claim->state = CLAIM_SERVING;
    process_suspend(machine, STATE_HOLDING, time);
}

void resource_end_use(Machine *machine, Value *slot)
{
    Claim *claim = value_as(*slot, OBJECT_CLAIM);
    *slot = VALUE_NONE;
    if (!claim)
        return;
    // Only the code of an altered image can end a claim twice, or one that another waits for.
    if (claim->state == CLAIM_IN_LINE || (claim->state == CLAIM_OVER && claim->is_plain))
        return;
    end_claim(machine, claim);
    // A spare claim is left as a plain one, so that the interpreter has little to fill in.
    *claim = (Claim){.object = claim->object,
                     .state = CLAIM_OVER,
                     .is_plain = true,
                     .units = 1,
                     .next_held = machine->spare_claims};
    machine->spare_claims = claim;
}

static bool is_holding(const Claim *claim, const Resource *resource)
{
    return claim->resource == resource &&
           (claim->state == CLAIM_HELD || claim->state == CLAIM_SERVING);
}

// Gives what is still to be released.
static double release_from(Machine *machine, Claim *claim, double units)
{
    if (claim->units <= units) {
        drop_units(machine, claim);
        forget(claim);
        return units - claim->units;
    }
    if (claim->servers)
        trace_end(machine, claim, units);
    claim->units -= units;
    add_busy(machine, claim->resource, -units);
    return 0;
}

// The process may have a great many claims, or the resource a great many holders, so the two lists
// are searched side by side.
static Claim *newest_request(const Resource *self, const Instance *process)
{
    Claim *own = process->claims;
    for (Claim *granted = self->requests; granted && own; granted = granted->behind) {
        if (granted->process == process)
            return granted;
        if (is_request(own) && is_holding(own, self))
            return own;
        own = own->next_held;
    }
    return NULL;
}

static void check_holds(Machine *machine, const Resource *self, double units)
{
    double held = 0;
    for (Claim *claim = machine->current->claims; claim && held < units; claim = claim->next_held)
        held += is_holding(claim, self) ? claim->units : 0;
    if (held < units)
        machine_fail(machine, "this process cannot release %s of '%.*s', since it holds %s",
                     number_text(units).text, BYTES_FORMAT(self->name->bytes),
                     held > 0 ? number_text(held).text : "none");
}

// Requested units go first, and then those of a `use`.
void resource_release(Machine *machine, Resource *self, double units)
{
    Claim *claim = newest_request(self, machine->current);
    if (!claim || claim->units < units)
        check_holds(machine, self, units);
    while (claim) {
        units = release_from(machine, claim, units);
        claim = units > 0 ? newest_request(self, machine->current) : NULL;
    }
    for (claim = machine->current->claims; claim && units > 0; claim = claim->next_held)
        if (is_holding(claim, self))
            units = release_from(machine, claim, units);
    settle(machine, self);
}

void resource_release_all(Machine *machine, Instance *process)
{
    while (process->claims)
        end_claim(machine, process->claims);
}

static Claim *claim_in_line(const Instance *process)
{
    Claim *claim = process->claims;
    while (claim->state != CLAIM_IN_LINE)
        claim = claim->next_held;
    return claim;
}

void resource_leave_line(Machine *machine, Instance *process)
{
    Claim *claim = claim_in_line(process);
    if (machine->host.trace)
        trace_line(machine, claim, TRACE_GIVE_UP);
    end_claim(machine, claim);
}

void resource_lose_patience(Machine *machine, Instance *process)
{
    Claim *claim = claim_in_line(process);
    end_claim(machine, claim);
    process_deliver(process, is_request(claim) ? VALUE_FALSE : VALUE_NONE);
    give_up(machine, claim, "its patience ran out");
}
