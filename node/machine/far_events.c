#include "node/machine/far_events.h"

#include <math.h>

#include "node/machine/machine.h"

enum { DIGIT_BITS = 6, DIGITS = 1 << DIGIT_BITS, LEVELS = 11, KEPT_CAPACITY = 512 };

typedef struct {
    uint64_t key;
    uint64_t ticket;   // Rises along a bucket, so an event can be found by bisection.
    Instance *process; // NULL once cancelled.
} FarEvent;

typedef struct {
    FarEvent *events;
    size_t count;
    size_t capacity;
    size_t cancelled;
} Bucket;

typedef struct {
    unsigned level;
    unsigned digit;
} Address;

struct FarEvents {
    uint64_t base;
    uint64_t tickets;
    size_t count;
    uint64_t occupied[LEVELS];
    Bucket buckets[LEVELS][DIGITS];
};

static uint64_t key_of(double time)
{
    return value_of_number(time).bits;
}

static double time_of(uint64_t key)
{
    return key < key_of(INFINITY) ? (Value){.bits = key}.number : INFINITY;
}

static Address address_of(const FarEvents *self, uint64_t key)
{
    unsigned level = (unsigned)(63 - __builtin_clzll((key ^ self->base) | 1)) / DIGIT_BITS;
    return (Address){level, (key >> (level * DIGIT_BITS)) % DIGITS};
}

// The queue must not be empty.
static Address first_address(const FarEvents *self)
{
    unsigned level = 0;
    while (!self->occupied[level])
        level++;
    return (Address){level, (unsigned)__builtin_ctzll(self->occupied[level])};
}

static uint64_t lowest_key(const FarEvents *self, Address address)
{
    unsigned shift = address.level * DIGIT_BITS;
    return (((self->base >> shift) & ~(uint64_t)(DIGITS - 1)) | address.digit) << shift;
}

static Bucket *bucket_at(FarEvents *self, Address address)
{
    return &self->buckets[address.level][address.digit];
}

static void vacate(FarEvents *self, Address address)
{
    Bucket *bucket = bucket_at(self, address);
    bucket->count = bucket->cancelled = 0;
    self->occupied[address.level] &= ~(UINT64_C(1) << address.digit);
}

static void vacate_and_trim(Machine *machine, FarEvents *self, Address address)
{
    vacate(self, address);
    Bucket *bucket = bucket_at(self, address);
    if (bucket->capacity > KEPT_CAPACITY) {
        heap_free(machine, bucket->events, bucket->capacity * sizeof(FarEvent));
        *bucket = (Bucket){0};
    }
}

static inline void append(Machine *machine, FarEvents *self, FarEvent event)
{
    Address address = address_of(self, event.key);
    Bucket *bucket = bucket_at(self, address);
    if (UNLIKELY(bucket->count == bucket->capacity))
        bucket->events = heap_reserve(machine, bucket->events, &bucket->capacity, bucket->count + 1,
                                      sizeof(FarEvent));
    bucket->events[bucket->count++] = event;
    self->occupied[address.level] |= UINT64_C(1) << address.digit;
}

FarEvents *far_events_new(Machine *machine)
{
    return memset(heap_allocate(machine, sizeof(FarEvents)), 0, sizeof(FarEvents));
}

size_t far_events_count(const FarEvents *self)
{
    return self ? self->count : 0;
}

void far_events_add(Machine *machine, FarEvents *self, Instance *process, double time)
{
    process->event_ticket = ++self->tickets;
    append(machine, self, (FarEvent){key_of(time), process->event_ticket, process});
    self->count++;
}

static FarEvent *find_ticket(const Bucket *bucket, uint64_t ticket)
{
    size_t low = 0;
    for (size_t high = bucket->count; low < high;) {
        size_t middle = (low + high) / 2;
        if (bucket->events[middle].ticket < ticket)
            low = middle + 1;
        else
            high = middle;
    }
    return low < bucket->count ? &bucket->events[low] : NULL;
}

static void drop_cancelled(Bucket *bucket)
{
    size_t kept = 0;
    for (size_t i = 0; i < bucket->count; i++)
        if (bucket->events[i].process)
            bucket->events[kept++] = bucket->events[i];
    bucket->count = kept;
    bucket->cancelled = 0;
}

void far_events_cancel(FarEvents *self, const Instance *process)
{
    Address address = address_of(self, key_of(process->wake));
    Bucket *bucket = bucket_at(self, address);
    FarEvent *event = find_ticket(bucket, process->event_ticket);
    if (!event || event->process != process)
        return;
    event->process = NULL;
    self->count--;
    if (++bucket->cancelled > bucket->count / 2)
        drop_cancelled(bucket);
    if (!bucket->count)
        vacate(self, address);
}

static void spread(Machine *machine, FarEvents *self, Address address, uint64_t limit)
{
    const Bucket *bucket = bucket_at(self, address);
    // The soonest event makes the best base: those tied with it reach the last level in one move.
    uint64_t base = limit;
    for (size_t i = 0; i < bucket->count; i++)
        if (bucket->events[i].key < base && bucket->events[i].process)
            base = bucket->events[i].key;
    self->base = base;
    for (size_t i = 0; i < bucket->count; i++)
        if (bucket->events[i].process)
            append(machine, self, bucket->events[i]);
    vacate_and_trim(machine, self, address);
}

bool far_events_focus(Machine *machine, FarEvents *self, double limit, size_t few)
{
    for (;;) {
        Address address = first_address(self);
        if (lowest_key(self, address) > key_of(limit))
            return false;
        if (address.level == 0 || bucket_at(self, address)->count <= few)
            return true;
        spread(machine, self, address, key_of(limit));
    }
}

double far_events_peek(const FarEvents *self, double limit)
{
    Address address = first_address(self);
    if (lowest_key(self, address) > key_of(limit))
        return time_of(lowest_key(self, address));
    const Bucket *bucket = &self->buckets[address.level][address.digit];
    uint64_t soonest = UINT64_MAX;
    for (size_t i = 0; i < bucket->count; i++)
        if (bucket->events[i].key < soonest && bucket->events[i].process)
            soonest = bucket->events[i].key;
    return time_of(soonest);
}

static void insert_sorted(Event *events, size_t count, Event event)
{
    for (; count > 0 && events[count - 1].time > event.time; count--)
        events[count] = events[count - 1];
    events[count] = event;
}

size_t far_events_take(FarEvents *self, Event *events, size_t room, double *horizon)
{
    size_t taken = 0;
    *horizon = INFINITY;
    while (self->count) {
        Address address = first_address(self);
        const Bucket *bucket = bucket_at(self, address);
        if (taken + bucket->count > room) {
            *horizon = time_of(lowest_key(self, address));
            break;
        }
        for (const FarEvent *event = bucket->events; event < bucket->events + bucket->count;
             event++)
            if (event->process)
                insert_sorted(events, taken++, (Event){time_of(event->key), event->process});
        self->count -= bucket->count - bucket->cancelled;
        vacate(self, address);
    }
    return taken;
}

double far_events_tied_time(const FarEvents *self)
{
    return self && self->occupied[0] ? time_of(lowest_key(self, first_address(self))) : INFINITY;
}

void far_events_take_tied(Machine *machine, FarEvents *self,
                          void (*take)(Machine *machine, Instance *process))
{
    Address address = first_address(self);
    const Bucket *bucket = bucket_at(self, address);
    for (size_t i = 0; i < bucket->count; i++)
        if (bucket->events[i].process)
            take(machine, bucket->events[i].process);
    self->count -= bucket->count - bucket->cancelled;
    vacate_and_trim(machine, self, address);
}

void far_events_visit(const FarEvents *self, void (*visit)(void *context, Instance *process),
                      void *context)
{
    for (size_t level = 0; level < LEVELS; level++) {
        for (size_t digit = 0; digit < DIGITS; digit++) {
            const Bucket *bucket = &self->buckets[level][digit];
            for (size_t i = 0; i < bucket->count; i++)
                if (bucket->events[i].process)
                    visit(context, bucket->events[i].process);
        }
    }
}
