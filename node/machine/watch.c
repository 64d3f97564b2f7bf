#include "node/machine/watch.h"

#include <math.h>

#include "node/machine/compare.h"
#include "node/machine/watcher.h"

// A place lasts while it has dependants or, if it is a whole, parts.
typedef struct Place {
    Object *object;
    Value key;
    uint32_t hash;
    uint64_t last_test; // That read it.
    struct Dependency *dependants;
    struct Place *next_in_bucket;
    struct Place *whole;     // NULL for a whole.
    struct Place *next_part; // For a whole: its first part.
    struct Place **part_link;
} Place;

typedef struct Dependency {
    Watcher *watcher;
    Place *place;
    struct Dependency *next_read;
    struct Dependency *next;
    struct Dependency **link;
    Gauge *gauge; // With the range in which it need not be told.
    double low;
    double high;
} Dependency;

static uint32_t place_hash(const Object *object, Value key)
{
    return (uint32_t)stream_mix((uintptr_t)object + value_hash(key));
}

static Place **bucket_of(const Watchers *watchers, uint32_t hash)
{
    return &watchers->places[hash & (watchers->place_capacity - 1)];
}

// Comparing keys that are vectors must not count as reading them, in the middle of noting a read.
static bool keys_match(Machine *machine, Value left, Value right)
{
    Watcher *observer = machine->observer;
    machine->observer = NULL;
    bool match = values_equal(machine, left, right);
    machine->observer = observer;
    return match;
}

static Place *find_place(Machine *machine, const Object *object, Value key)
{
    if (!object->watched || !machine->watchers.place_count)
        return NULL;
    uint32_t hash = place_hash(object, key);
    Place *place = *bucket_of(&machine->watchers, hash);
    for (; place; place = place->next_in_bucket)
        if (place->hash == hash && place->object == object && keys_match(machine, place->key, key))
            break;
    return place;
}

static void add_to_table(Watchers *watchers, Place *place)
{
    Place **bucket = bucket_of(watchers, place->hash);
    place->next_in_bucket = *bucket;
    *bucket = place;
}

static void grow_table(Machine *machine)
{
    Watchers *watchers = &machine->watchers;
    Place **old = watchers->places;
    size_t old_capacity = watchers->place_capacity;
    size_t capacity = old_capacity ? old_capacity * 2 : 32;
    size_t bytes = capacity * sizeof(Place *);
    watchers->places = memset(heap_allocate(machine, bytes), 0, bytes);
    watchers->place_capacity = capacity;
    for (size_t i = 0; i < old_capacity; i++) {
        for (Place *place = old[i], *next; place; place = next) {
            next = place->next_in_bucket;
            add_to_table(watchers, place);
        }
    }
    heap_free(machine, old, old_capacity * sizeof(Place *));
}

static Place *place_new(Machine *machine, Object *object, Value key, Place *whole)
{
    Watchers *watchers = &machine->watchers;
    if (watchers->place_count == watchers->place_capacity)
        grow_table(machine);
    Place *place = heap_allocate(machine, sizeof *place);
    *place = (Place){.object = object, .key = key, .hash = place_hash(object, key), .whole = whole};
    add_to_table(watchers, place);
    watchers->place_count++;
    object->watched = true;
    if (whole) {
        place->next_part = whole->next_part;
        place->part_link = &whole->next_part;
        if (place->next_part)
            place->next_part->part_link = &place->next_part;
        whole->next_part = place;
    }
    return place;
}

static Place *get_place(Machine *machine, Object *object, Value key)
{
    Place *place = find_place(machine, object, key);
    if (place)
        return place;
    if (value_same(key, WATCH_WHOLE))
        return place_new(machine, object, key, NULL);
    return place_new(machine, object, key, get_place(machine, object, WATCH_WHOLE));
}

static void wipe_notes(Object *object)
{
    if (object->type == OBJECT_VECTOR)
        object->flags &= ~VECTOR_NOTES;
}

static void drop_if_unused(Machine *machine, Place *place)
{
    Place *whole = place->whole;
    if (place->dependants || (!whole && place->next_part))
        return;
    Place **link = bucket_of(&machine->watchers, place->hash);
    while (*link != place)
        link = &(*link)->next_in_bucket;
    *link = place->next_in_bucket;
    machine->watchers.place_count--;
    if (whole) {
        *place->part_link = place->next_part;
        if (place->next_part)
            place->next_part->part_link = place->part_link;
        drop_if_unused(machine, whole);
    } else {
        wipe_notes(place->object);
        place->object->watched = object_is_pinned(place->object);
    }
    heap_free(machine, place, sizeof *place);
}

static Dependency *dependency_new(Machine *machine, Watcher *watcher, Place *place,
                                  Dependency *next_read)
{
    Dependency *dependency = heap_allocate(machine, sizeof *dependency);
    *dependency = (Dependency){.watcher = watcher,
                               .place = place,
                               .next_read = next_read,
                               .next = place->dependants,
                               .link = &place->dependants};
    if (dependency->next)
        dependency->next->link = &dependency->next;
    place->dependants = dependency;
    return dependency;
}

static void drop_dependencies(Machine *machine, Dependency **first)
{
    while (*first) {
        Dependency *dependency = *first;
        *first = dependency->next_read;
        *dependency->link = dependency->next;
        if (dependency->next)
            dependency->next->link = dependency->link;
        drop_if_unused(machine, dependency->place);
        heap_free(machine, dependency, sizeof *dependency);
    }
}

static bool is_own(const Machine *machine, const Object *object)
{
    return object->epoch == machine->heap.fresh_header.epoch && object->mark != MARK_PERMANENT;
}

// A test mostly reads what the last one did, in the same order, and then changes nothing here.
static Dependency *depend(Machine *machine, Object *object, Value key, Gauge *gauge)
{
    Watchers *watchers = &machine->watchers;
    if (machine->observer->kind == WATCHER_PURE || is_own(machine, object) ||
        object->mark == MARK_PERMANENT)
        return NULL;
    Dependency *dependency = *watchers->reading;
    if (!dependency || dependency->place->object != object ||
        !value_same(dependency->place->key, key)) {
        Place *place = get_place(machine, object, key);
        if (place->last_test == watchers->tests && !gauge)
            return NULL;
        if (!dependency || dependency->place != place) {
            dependency = *watchers->reading =
                dependency_new(machine, machine->observer, place, dependency);
            if (object->type == OBJECT_CELL && ((Cell *)object)->formula)
                machine->observer->reads_new_formula = true;
        }
    }
    dependency->place->last_test = watchers->tests;
    dependency->gauge = gauge;
    watchers->reading = &dependency->next_read;
    if (dependency->next_read) {
        __builtin_prefetch(dependency->next_read->place);
        __builtin_prefetch(dependency->next_read->next_read);
    }
    return dependency;
}

void watch_note_read(Machine *machine, Object *object, Value key)
{
    if (!depend(machine, object, key, NULL))
        return;
    if (object->type == OBJECT_INSTANCE) {
        Instance *instance = (Instance *)object;
        (instance->state == STATE_CALLED ? instance->extras->host : instance)->care |= CARE_WATCHED;
    } else if (object->type == OBJECT_CELL && ((Cell *)object)->formula) {
        Watcher *observer = machine->observer;
        observer->height_needed =
            fmax(observer->height_needed, ((Cell *)object)->formula->height + 1);
    }
}

static void touch(Machine *machine, const Place *place)
{
    for (const Dependency *dependency = place ? place->dependants : NULL; dependency;
         dependency = dependency->next)
        watcher_make_stale(machine, dependency->watcher);
}

void watch_forbid(Machine *machine, const char *what)
{
    static const char *const NOUNS[] = {"the condition of 'when'", "the condition of 'hold until'",
                                        "a formula", "a pattern, like any condition,"};
    if (machine->observer)
        machine_fail(machine, "%s may not %s", NOUNS[machine->observer->kind], what);
}

void watch_note_write(Machine *machine, Object *object, Value key)
{
    if (!is_own(machine, object))
        watch_forbid(machine, "assign or change anything but its own variables");
    wipe_notes(object);
    machine->pinned_writes += object_is_pinned(object);
    const Place *whole = find_place(machine, object, WATCH_WHOLE);
    if (!whole) {
        object->watched = object_is_pinned(object);
        return;
    }
    touch(machine, whole);
    if (!value_same(key, WATCH_WHOLE))
        touch(machine, find_place(machine, object, key));
    else
        for (const Place *part = whole->next_part; part; part = part->next_part)
            touch(machine, part);
}

static Value gauge_key(const Object *owner, const Gauge *gauge)
{
    return value_of_number((double)((const char *)gauge - (const char *)owner));
}

void watch_read_gauge(Machine *machine, Object *owner, Gauge *gauge, bool any_write)
{
    Dependency *dependency = depend(machine, owner, gauge_key(owner, gauge), gauge);
    if (!dependency)
        return;
    dependency->low = any_write ? INFINITY : gauge->value;
    dependency->high = any_write ? -INFINITY : gauge->value;
    machine->watchers.last_gauge = any_write ? NULL : dependency;
    machine->watchers.last_gauge_slot = NULL;
}

void watch_expect_comparison(Machine *machine, const Value *slot)
{
    machine->watchers.last_gauge_slot = slot;
}

void watch_compare_gauge(Machine *machine, const Value *slot, double threshold, bool at_lower_edge,
                         bool at_upper_edge)
{
    Dependency *dependency = machine->watchers.last_gauge;
    if (!dependency || machine->watchers.last_gauge_slot != slot || isnan(threshold))
        return;
    machine->watchers.last_gauge = NULL;
    // A gauge's values are whole, so the edges can be too.
    double first_not_below = ceil(threshold);
    double last_not_above = floor(threshold);
    double value = dependency->gauge->value;
    dependency->low = -INFINITY;
    dependency->high = INFINITY;
    if (at_lower_edge && value < threshold)
        dependency->high = first_not_below - 1;
    else if (at_lower_edge)
        dependency->low = first_not_below;
    if (at_upper_edge && value > threshold)
        dependency->low = last_not_above + 1;
    else if (at_upper_edge && last_not_above < dependency->high)
        dependency->high = last_not_above;
}

static void narrow(Gauge *gauge, const Dependency *dependency)
{
    if (dependency->low > gauge->quiet_low)
        gauge->quiet_low = dependency->low;
    if (dependency->high < gauge->quiet_high)
        gauge->quiet_high = dependency->high;
}

void watch_gauge_moved(Machine *machine, Object *owner, Gauge *gauge)
{
    gauge->quiet_low = -INFINITY;
    gauge->quiet_high = INFINITY;
    const Place *place = find_place(machine, owner, gauge_key(owner, gauge));
    for (const Dependency *dependency = place ? place->dependants : NULL; dependency;
         dependency = dependency->next) {
        if (gauge->value >= dependency->low && gauge->value <= dependency->high)
            narrow(gauge, dependency);
        else
            watcher_make_stale(machine, dependency->watcher);
    }
}

static void begin_epoch(Heap *heap)
{
    if (++heap->fresh_header.epoch != 0)
        return;
    for (size_t i = 0; i < heap->object_count; i++)
        heap->objects[i]->epoch = 0;
    heap->fresh_header.epoch = 1;
}

void watch_begin_reading(Machine *machine, Watcher *watcher)
{
    begin_epoch(&machine->heap);
    machine->observer = watcher;
    machine->watchers.tests++;
    machine->watchers.reading = &watcher->dependencies;
    machine->watchers.last_gauge = NULL;
}

void watch_end_reading(Machine *machine, Watcher *watcher)
{
    machine->observer = NULL;
    drop_dependencies(machine, machine->watchers.reading);
    for (const Dependency *read = watcher->dependencies; read; read = read->next_read)
        if (read->gauge)
            narrow(read->gauge, read);
}

void watch_forget(Machine *machine, Watcher *watcher)
{
    drop_dependencies(machine, &watcher->dependencies);
}

void watch_visit(const Watcher *watcher, void (*visit)(void *context, Object *object, Value key),
                 void *context)
{
    for (const Dependency *read = watcher->dependencies; read; read = read->next_read)
        visit(context, read->place->object, read->place->key);
}

void watch_visit_places(const Machine *machine, const Watcher *watcher,
                        void (*visit)(void *context, WatchedPlace place), void *context)
{
    bool is_read = watcher == machine->observer;
    for (const Dependency *read = watcher->dependencies; read; read = read->next_read) {
        is_read = is_read && read != *machine->watchers.reading;
        visit(context, (WatchedPlace){read->place->object, read->place->key, read->gauge, read->low,
                                      read->high, is_read});
    }
}

void watch_restore(Machine *machine, Watcher *watcher, WatchedPlace watched)
{
    Watchers *watchers = &machine->watchers;
    Value key = watched.gauge ? gauge_key(watched.object, watched.gauge) : watched.key;
    Place *place = get_place(machine, watched.object, key);
    Dependency *dependency = watcher->dependencies =
        dependency_new(machine, watcher, place, watcher->dependencies);
    dependency->gauge = watched.gauge;
    dependency->low = watched.low;
    dependency->high = watched.high;
    if (watched.gauge)
        narrow(watched.gauge, dependency);
    if (watcher != machine->observer || !watched.is_read)
        return;
    place->last_test = watchers->tests;
    if (watchers->reading == &watcher->dependencies)
        watchers->reading = &dependency->next_read;
}
