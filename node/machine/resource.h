// Resources, their lines, and the claims that processes have on them.
//
// The interpreter handles the commonest case itself: a plain claim (for one unit) on a
// plain resource. It shares the inline steps below, so both ways give the same bits.
#pragma once

#include "node/machine/measures.h"
#include "node/machine/watch.h"

typedef enum {
    CLAIM_IN_LINE,
    CLAIM_HELD,
    CLAIM_SERVING,   // Held, for the time of a `use … for` that may be displaced.
    CLAIM_DISPLACED, // It lost its units before its time of service was known.
    CLAIM_OVER,
} ClaimState;

// A claim's flags are those of its ACQUIRE instruction, and these.
enum {
    CLAIM_IS_REQUESTED = 4,  // By `request`.
    CLAIM_WAS_DISPLACED = 8, // Its wait has been counted, and `remaining` is still to serve.
};

typedef struct Claim {
    Object object;
    uint8_t state;
    uint8_t is_plain; // No bool, since SERVE looks here in whatever object an image gave it.
    struct Resource *resource;
    Instance *process;
    struct Claim *next_held; // The process's older claims.
    struct Claim *ahead;     // In the line or, once a request is granted, among the resource's.
    struct Claim *behind;
    double since;
    QueueEntry entry; // Its priority and its number of arrival.
    double units;
    union {
        double service;
        struct Claim *newer_request; // Of a request: the process's next.
    };
    double remaining;
    Vector *servers; // Only when tracing.
} Claim;

// Most claims belong at the back or near the front, and go in a list. The others go in a heap.
typedef struct {
    Claim *first;
    Claim *last;
    PriorityQueue others;
    size_t unplain_count;
} Line;

typedef enum { PREEMPT_NONE, PREEMPT_RESUME, PREEMPT_RESTART } Preemption;

typedef struct {
    Vector *table; // Times and capacities, in turn.
    double period; // Infinite if it does not repeat.
    double cycle;
    size_t next;
    Timer timer;
} Shifts;

typedef struct Resource {
    Object object;
    bool is_plain;
    double capacity;
    double limit;
    Gauge busy;
    Gauge waiting;
    Line line;
    uint64_t arrivals;

    double busy_since;
    double busy_area;
    double line_formed; // When the line was last empty.
    Track queue;
    Tally wait;
    double staffed; // The greater of capacity and busy.
    double staffed_since;
    double staffed_area;
    double gave_up;
    double first_waiting; // At the last reset.

    Text *name;
    Site site;
    Preemption preemption;
    PriorityQueue holders; // If it preempts: the first to be displaced comes first.
    Claim *requests;       // Those that it has granted, newest first.
    Shifts shifts;
    double greatest_capacity;
    double greatest_request;
    Site greatest_request_site;
    Vector *free_servers;
    double servers_named;
    size_t search_number; // For the search for a deadlock.
} Resource;

// The search number of a copy whose name another resource of the machine already has.
#define RESOURCE_UNMEASURED SIZE_MAX

typedef struct {
    double priority;
    double units;
    double patience;
    uint8_t flags;
} ClaimTerms;

Resource *resource_new(Machine *machine, Text *name, Value capacity, double limit,
                       Preemption preemption);
void resource_release_memory(Machine *machine, Resource *self);

void resource_set_capacity(Machine *machine, Resource *self, Value capacity);

// Fails unless the value could be a capacity.
double resource_check_capacity(Machine *machine, Value capacity);

// Checks the options of `use` or `request`, any of which may be absent.
ClaimTerms resource_check_terms(Machine *machine, Value priority, Value units, Value patience,
                                uint8_t flags);

// The current process takes units or joins the line. Gives NULL if it gave up at once.
Claim *resource_acquire(Machine *machine, Resource *self, ClaimTerms terms);

// The current process, which has no interrupt pending, holds its claim for a time.
void resource_serve(Machine *machine, Claim *claim, double time);

// Ends the claim in a `use`'s register, whatever its state, and clears the register.
void resource_end_use(Machine *machine, Value *slot);

// `release`: gives back units that the current process holds.
void resource_release(Machine *machine, Resource *self, double units);

void resource_release_all(Machine *machine, Instance *process);
void resource_leave_line(Machine *machine, Instance *process);
void resource_lose_patience(Machine *machine, Instance *process);

// These give VALUE_ABSENT, or false, if there is no such attribute.
Value resource_attribute(Machine *machine, Resource *self, Bytes name);
bool resource_assign(Machine *machine, Resource *self, Bytes name, Value value);

void resource_reset_measures(Machine *machine, Resource *self);
double resource_utilisation(const Resource *self, double now);
bool resource_line_grew(const Resource *self, double now);
void resources_warn_at_end(Machine *machine);

void line_add(Machine *machine, Line *self, Claim *claim);
void line_remove(Line *self, Claim *claim);
Claim *line_head(const Line *self);
void line_visit(const Line *self, void (*visit)(void *context, Claim *claim), void *context);

// `table` holds times and capacities, in turn, checked and in order.
void shifts_start(Machine *machine, Resource *self, Vector *table, double period);
void shifts_advance(Machine *machine, Resource *self);
bool shifts_could_serve(const Resource *self);

static inline void line_append(Line *self, Claim *claim)
{
    claim->ahead = self->last;
    claim->behind = NULL;
    *(self->last ? &self->last->behind : &self->first) = claim;
    self->last = claim;
}

static inline void line_unlink_first(Line *self)
{
    self->first = self->first->behind;
    *(self->first ? &self->first->ahead : &self->last) = NULL;
}

static inline void resource_count_busy(Resource *self, double busy, double now)
{
    self->busy_area += self->busy.value * (now - self->busy_since);
    self->busy_since = now;
    self->busy.value = busy;
}

static inline void resource_count_waiting(Resource *self, double waiting, double now)
{
    track_advance(&self->queue, self->waiting.value, now);
    self->waiting.value = waiting;
}
