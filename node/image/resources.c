// Resources and claims in an image.
//
// The interpreter's short cuts leave some of a claim's fields as they were, so only what will be
// read again is stored, and the rest is worked out.
#include <float.h>
#include <math.h>
#include <stdlib.h>

#include "common/memory.h"
#include "node/image/transfer.h"
#include "node/machine/resource.h"
#include "node/machine/trace.h"

enum {
    CLAIM_FLAGS = FLAG_TIMED_USE | FLAG_MAY_GIVE_UP | CLAIM_IS_REQUESTED | CLAIM_WAS_DISPLACED,
    // These go with them in one number.
    CLAIM_HAS_NUMBER = 16,
    CLAIM_HAS_SERVERS = 32,
    CLAIM_TRAITS = 63,
};

static bool is_request(const Claim *claim)
{
    return claim->object.flags & CLAIM_IS_REQUESTED;
}

static bool is_holding(const Claim *claim)
{
    return claim->state == CLAIM_HELD || claim->state == CLAIM_SERVING;
}

static double transfer_units(Transfer *self, double units, double least, double greatest)
{
    units = transfer_number(self, units);
    transfer_check(self, units >= least && units <= greatest && units == floor(units),
                   "a count of units is not a whole number");
    return units;
}

static double transfer_duration(Transfer *self, double time)
{
    time = transfer_number(self, time);
    transfer_check(self, time >= 0, "a time is negative");
    return time;
}

static Vector *transfer_servers(Transfer *self, Vector *servers)
{
    servers = transfer_row(self, servers);
    for (size_t i = 0; servers && i < servers->count; i++)
        transfer_check(self, servers->items[i].number >= 1 && servers->items[i].number <= INT32_MAX,
                       "a server has no number");
    return servers;
}

// ---- Claims

static void check_claim(Transfer *self, void *subject, Vector *notes)
{
    (void)notes;
    Claim *claim = subject;
    bool preempts = claim->resource->preemption != PREEMPT_NONE;
    bool must_be_listed =
        claim->state == CLAIM_IN_LINE || (is_holding(claim) && (preempts || is_request(claim)));
    transfer_check(self, object_is_marked(claim) == must_be_listed && claim->object.epoch,
                   "a claim is not where it should be");
    transfer_check(self, !(is_request(claim) && claim->object.watched), "a use holds a request");
    claim->object.epoch = 0;
}

static bool is_plain(const Machine *machine, const Claim *claim)
{
    return claim->units == 1 && !machine->host.trace && !is_request(claim) &&
           claim->resource->preemption == PREEMPT_NONE && claim->state != CLAIM_SERVING &&
           claim->state != CLAIM_DISPLACED;
}

static void resume_trace(Transfer *self, void *claim, Vector *notes)
{
    (void)notes;
    trace_catch_up(self->machine, claim);
}

static unsigned traits_of(const Claim *claim)
{
    bool preempts = claim->resource && claim->resource->preemption != PREEMPT_NONE;
    return claim->object.flags | (preempts ? CLAIM_HAS_NUMBER : 0) |
           (claim->servers && is_holding(claim) ? CLAIM_HAS_SERVERS : 0);
}

static void transfer_claim_terms(Transfer *self, Claim *claim)
{
    unsigned traits = (unsigned)transfer_whole(self, traits_of(claim), CLAIM_TRAITS);
    claim->object.flags = traits & CLAIM_FLAGS;
    claim->units = transfer_units(self, claim->units, 1, 0x1p53);
    if (claim->state == CLAIM_IN_LINE && !(traits & CLAIM_WAS_DISPLACED))
        claim->since = transfer_duration(self, claim->since);
    if (claim->state == CLAIM_IN_LINE || traits & CLAIM_HAS_NUMBER)
        claim->entry.rank = transfer_number(self, claim->entry.rank);
    if (traits & CLAIM_HAS_NUMBER)
        claim->entry.sequence = (uint64_t)transfer_signed(self, (int64_t)claim->entry.sequence);
    if (claim->state == CLAIM_IN_LINE && traits & CLAIM_WAS_DISPLACED)
        claim->remaining = transfer_duration(self, claim->remaining);
    bool is_served = claim->state == CLAIM_SERVING || traits & CLAIM_WAS_DISPLACED;
    if (traits & CLAIM_HAS_NUMBER && is_served && !is_request(claim))
        claim->service = transfer_duration(self, claim->service);
    if (traits & CLAIM_HAS_SERVERS) {
        claim->servers = transfer_servers(self, claim->servers);
        transfer_check(self, (double)claim->servers->count == claim->units && is_holding(claim),
                       "a claim has the wrong number of servers");
    }
}

void transfer_claim(Transfer *self, void *object)
{
    Claim *claim = object;
    claim->state = (uint8_t)transfer_whole(self, claim->state, CLAIM_OVER);
    if (claim->state == CLAIM_OVER)
        return;
    if (!transfer_is_whole_machine(self))
        transfer_forbid(self, claim->resource, "it is in use");
    claim->resource = transfer_object(self, claim->resource, OBJECT_RESOURCE);
    claim->process = transfer_object(self, claim->process, OBJECT_INSTANCE);
    transfer_claim_terms(self, claim);
    transfer_later(self, STAGE_RELATIONS, check_claim, claim, NULL);
    if (self->machine->host.trace)
        transfer_later(self, STAGE_SETTLING, resume_trace, claim, NULL);
}

// Until `check_claim`, the epoch of a claim that was read says that its process has listed it.
void transfer_claims_of(Transfer *self, Instance *process)
{
    for (Claim **link = &process->claims; (*link = transfer_optional(self, *link, OBJECT_CLAIM));
         link = &(*link)->next_held) {
        if (!self->is_reading)
            continue;
        transfer_check(self, !(*link)->object.epoch, "a claim is held twice");
        (*link)->object.epoch = 1;
    }
}

void claims_adopt(Transfer *self, Instance *process)
{
    size_t waiting = 0;
    Claim *newer_request = NULL;
    for (Claim *claim = process->claims; claim; claim = claim->next_held) {
        transfer_check(self, claim->state != CLAIM_OVER && claim->process == process,
                       "a process holds another's claim");
        waiting += claim->state == CLAIM_IN_LINE;
        claim->is_plain = is_plain(self->machine, claim);
        claim->servers = self->machine->host.trace ? claim->servers : NULL;
        if (is_request(claim)) {
            claim->newer_request = newer_request;
            newer_request = claim;
        }
    }
    transfer_check(self, waiting == (process->state == STATE_IN_LINE),
                   "a process is not in the line that it waits in");
}

// ---- A resource's lists of claims

static int compare_claims(const void *left, const void *right)
{
    const QueueEntry *first = &(*(Claim *const *)left)->entry;
    const QueueEntry *second = &(*(Claim *const *)right)->entry;
    return queue_entry_precedes(second, first) - queue_entry_precedes(first, second);
}

static void gather_claim(void *context, Claim *claim)
{
    buffer_append(context, (void *)&claim, sizeof(Claim *));
}

static void write_gathered(Transfer *self, bool needs_sorting)
{
    Claim **claims = (Claim **)self->sorted.data;
    size_t count = self->sorted.length / sizeof(Claim *);
    if (needs_sorting && count)
        qsort((void *)claims, count, sizeof(Claim *), compare_claims);
    for (size_t i = 0; i < count; i++)
        transfer_object(self, claims[i], OBJECT_CLAIM);
    buffer_truncate(&self->sorted, 0);
}

// The line in its order, and then the holders that the resource keeps.
static void write_claims(Transfer *self, const Resource *resource)
{
    buffer_truncate(&self->sorted, 0);
    line_visit(&resource->line, gather_claim, &self->sorted);
    write_gathered(self, resource->line.others.count);
    for (size_t i = 0; i < resource->holders.count; i++) {
        Claim *holder = CONTAINER_OF(resource->holders.entries[i], Claim, entry);
        if (!is_request(holder))
            gather_claim(&self->sorted, holder);
    }
    write_gathered(self, true);
    for (const Claim *claim = resource->requests; claim; claim = claim->behind)
        transfer_object(self, claim, OBJECT_CLAIM);
    transfer_optional(self, NULL, OBJECT_CLAIM);
}

static void list_claims(Transfer *self, void *subject, Vector *claims)
{
    Resource *resource = subject;
    bool preempts = resource->preemption != PREEMPT_NONE;
    Claim *oldest_request = NULL;
    for (size_t i = 0; i < claims->count; i++) {
        Claim *claim = value_object(claims->items[i]);
        transfer_check(self, claim->resource == resource, "a resource lists another's claim");
        transfer_mark_once(self, claim, "a claim is listed twice");
        if (claim->state == CLAIM_IN_LINE) {
            claim->entry.sequence = preempts ? claim->entry.sequence : resource->arrivals++;
            line_add(self->machine, &resource->line, claim);
            resource->waiting.value++;
            continue;
        }
        if (preempts)
            queue_add(self->machine, &resource->holders, &claim->entry);
        if (is_request(claim)) {
            claim->ahead = oldest_request;
            *(oldest_request ? &oldest_request->behind : &resource->requests) = claim;
            oldest_request = claim;
        }
    }
    const Claim *head = line_head(&resource->line);
    transfer_check(self, !head || resource->busy.value + head->units > resource->capacity,
                   "a process waits for units that are free");
}

static void read_claims(Transfer *self, Resource *resource)
{
    Vector *claims = vector_new(self->machine, 0);
    for (Claim *claim; (claim = transfer_optional(self, NULL, OBJECT_CLAIM));)
        vector_push(self->machine, claims, value_of_object(claim));
    transfer_later(self, STAGE_RESOURCES, list_claims, resource, claims);
}

// ---- Resources

static void transfer_shifts(Transfer *self, Shifts *shifts)
{
    if (!transfer_truth(self, shifts->table))
        return;
    const Vector *table = shifts->table = transfer_row(self, shifts->table);
    shifts->period = transfer_number(self, shifts->period);
    bool is_sound = table->count && table->count % 2 == 0 && shifts->period > 0;
    for (size_t i = 0; i < table->count; i++)
        is_sound &= table->items[i].number >= 0 && (i % 2 || isfinite(table->items[i].number));
    transfer_check(self, is_sound, "a resource's shifts are not times and capacities");
    if (!transfer_is_whole_machine(self))
        return;
    shifts->cycle = transfer_units(self, shifts->cycle, -1, DBL_MAX);
    shifts->next = transfer_whole(self, shifts->next, table->count / 2);
    transfer_timer(self, &shifts->timer, TIMER_SHIFT);
}

static void transfer_accounts(Transfer *self, Resource *resource)
{
    double *const reals[] = {
        &resource->busy_since, &resource->busy_area,         &resource->line_formed,
        &resource->staffed,    &resource->staffed_since,     &resource->staffed_area,
        &resource->gave_up,    &resource->greatest_capacity, &resource->first_waiting,
    };
    for (size_t i = 0; i < COUNT_OF(reals); i++)
        *reals[i] = transfer_real(self, *reals[i]);
    transfer_track(self, &resource->queue);
    transfer_tally(self, &resource->wait);
    transfer_site(self, &resource->site);
    if (transfer_truth(self, resource->greatest_request > resource->greatest_capacity)) {
        resource->greatest_request = transfer_number(self, resource->greatest_request);
        transfer_site(self, &resource->greatest_request_site);
    }
}

static void transfer_use(Transfer *self, Resource *resource)
{
    resource->busy.value = transfer_units(self, resource->busy.value, 0, DBL_MAX);
    if (resource->preemption != PREEMPT_NONE)
        resource->arrivals = transfer_whole(self, resource->arrivals, INT64_MAX);
    resource->servers_named = transfer_units(self, resource->servers_named, 0, INT32_MAX);
    resource->free_servers = transfer_servers(self, resource->free_servers);
    if (self->is_reading && !self->machine->host.trace) {
        resource->free_servers = NULL;
        resource->servers_named = 0;
    }
    if (self->is_reading)
        read_claims(self, resource);
    else
        write_claims(self, resource);
}

// This works out whether the short cuts may serve it.
static void settle_resource(Transfer *self, void *subject, Vector *notes)
{
    (void)notes;
    Resource *resource = subject;
    resource_set_capacity(self->machine, resource, value_of_number(resource->capacity));
}

static void begin_copy(Transfer *self, void *subject, Vector *notes)
{
    Machine *machine = self->machine;
    Resource *resource = subject;
    resource_reset_measures(machine, resource);
    settle_resource(self, resource, notes);
    if (!measure_find_rival(machine, SUBJECT_RESOURCE, resource->name->bytes))
        measure_get(machine, SUBJECT_RESOURCE, value_of_object(resource->name))->resource =
            resource;
    if (resource->shifts.table)
        shifts_start(machine, resource, resource->shifts.table, resource->shifts.period);
}

void transfer_resource(Transfer *self, void *object)
{
    Resource *resource = object;
    if (self->is_reading) {
        resource->busy = resource->waiting = (Gauge){0, -INFINITY, INFINITY};
        resource->search_number = RESOURCE_UNMEASURED;
    }
    resource->name = transfer_object(self, resource->name, OBJECT_TEXT);
    resource->capacity = transfer_units(self, resource->capacity, 0, INFINITY);
    resource->limit = transfer_units(self, resource->limit, 0, INFINITY);
    resource->preemption = (Preemption)transfer_whole(self, resource->preemption, PREEMPT_RESTART);
    transfer_shifts(self, &resource->shifts);
    if (transfer_is_whole_machine(self)) {
        transfer_accounts(self, resource);
        transfer_use(self, resource);
        transfer_later(self, STAGE_SETTLING, settle_resource, resource, NULL);
    } else if (resource->busy.value > 0 || resource->waiting.value > 0) {
        transfer_forbid(self, resource, "it is in use");
    } else {
        transfer_later(self, STAGE_SETTLING, begin_copy, resource, NULL);
    }
}
