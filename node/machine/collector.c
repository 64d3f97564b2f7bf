// Mark and sweep, with a stack of its own so that data may nest to any depth.
//
// A whole stack is traced, dead registers too. So whatever a register once held stays a valid
// object until it is overwritten, and no call has to clear its frame.
#include "node/machine/collector.h"

#include <stdlib.h>

#include "common/memory.h"
#include "node/machine/layers.h"
#include "node/machine/resource.h"
#include "node/machine/watcher.h"

typedef struct {
    Object **pending;
    size_t count;
    size_t capacity;
} Marker;

static void mark(Marker *self, void *pointer)
{
    Object *object = pointer;
    if (!object || object->mark != MARK_CLEAR)
        return;
    object->mark = MARK_REACHED;
    if (self->count == self->capacity)
        self->pending =
            memory_reserve(self->pending, &self->capacity, self->count + 256, sizeof(Object *));
    self->pending[self->count++] = object;
}

static void mark_value(Marker *self, Value value)
{
    if (value_is_object(value))
        mark(self, value_object(value));
}

static void mark_values(Marker *self, const Value *values, size_t count)
{
    for (size_t i = 0; i < count; i++)
        mark_value(self, values[i]);
}

static void trace_pending(Marker *self);

// Tracing each at once finds it in the cache, and keeps the stack short among a million.
static void mark_process(void *context, Instance *process)
{
    mark(context, process);
    trace_pending(context);
}

static void mark_claim(void *context, Claim *claim)
{
    mark(context, claim);
}

static void mark_place(void *context, Object *object, Value key)
{
    mark(context, object);
    mark_value(context, key);
}

static void trace_record(Marker *self, const Record *record)
{
    for (size_t i = 0; i < record->used; i++) {
        mark_value(self, record->fields[i].key);
        mark_value(self, record->fields[i].value);
    }
}

static void trace_code(Marker *self, const Code *code)
{
    mark(self, code->name);
    mark(self, code->attributes);
    mark(self, code->optional);
    mark(self, code->constants);
    mark(self, code->sources);
}

static void trace_closure(Marker *self, Closure *closure)
{
    closure->spare = NULL;
    mark(self, closure->code);
    mark(self, closure->defines);
    mark(self, closure->layer);
    mark(self, closure->bare);
    for (size_t i = 0; i < closure->code->capture_count; i++)
        mark(self, closure->captures[i]);
}

static void trace_instance(Marker *self, Instance *instance)
{
    mark_values(self, instance_stack(instance), instance_stack_size(instance));
    mark(self, instance->thread.order);
    mark(self, instance->claims);
    const Extras *extras = instance->extras;
    if (!extras)
        return;
    mark(self, extras->link);
    mark(self, extras->host);
    mark(self, extras->ticket);
    mark(self, extras->interrupts);
    mark(self, extras->joiners);
    mark(self, extras->origin.code);
}

static void trace_resource(Marker *self, const Resource *resource)
{
    mark(self, resource->name);
    mark(self, resource->site.code);
    mark(self, resource->greatest_request_site.code);
    mark(self, resource->shifts.table);
    mark(self, resource->free_servers);
    for (Claim *claim = resource->requests; claim; claim = claim->behind)
        mark(self, claim);
    line_visit(&resource->line, mark_claim, self);
    for (size_t i = 0; i < resource->holders.count; i++)
        mark(self, CONTAINER_OF(resource->holders.entries[i], Claim, entry));
}

static void trace_claim(Marker *self, const Claim *claim)
{
    if (claim->state == CLAIM_OVER)
        return;
    mark(self, claim->resource);
    mark(self, claim->process);
    mark(self, claim->next_held);
    mark(self, claim->servers);
}

static void trace_watcher(Marker *self, const Watcher *watcher)
{
    mark(self, watcher->condition);
    mark(self, watcher->body);
    mark(self, watcher->process);
    mark(self, watcher->order);
    mark(self, watcher->cell);
    mark(self, watcher->site.code);
    mark_value(self, watcher->name);
    mark(self, watcher->failure);
    watch_visit(watcher, mark_place, self);
}

static void trace(Marker *self, void *object)
{
    switch ((ObjectType)((Object *)object)->type) {
    case OBJECT_TEXT:
        mark(self, ((Text *)object)->store);
        break;
    case OBJECT_VECTOR:
        mark_values(self, ((Vector *)object)->items, ((Vector *)object)->count);
        break;
    case OBJECT_RECORD:
        trace_record(self, object);
        break;
    case OBJECT_CELL:
        mark_value(self, ((Cell *)object)->value);
        mark(self, ((Cell *)object)->formula);
        break;
    case OBJECT_REFERENCE:
        mark_value(self, ((Reference *)object)->subject);
        mark_value(self, ((Reference *)object)->key);
        break;
    case OBJECT_MAPPING:
        mark_value(self, ((Mapping *)object)->read);
        mark_value(self, ((Mapping *)object)->write);
        break;
    case OBJECT_NATIVE:
        mark_values(self, ((Native *)object)->fields, ((Native *)object)->count);
        break;
    case OBJECT_CODE:
        trace_code(self, object);
        break;
    case OBJECT_CLOSURE:
        trace_closure(self, object);
        break;
    case OBJECT_PARTIAL:
        mark_value(self, ((Partial *)object)->callee);
        mark(self, ((Partial *)object)->arguments);
        mark(self, ((Partial *)object)->names);
        break;
    case OBJECT_INSTANCE:
        trace_instance(self, object);
        break;
    case OBJECT_RESOURCE:
        trace_resource(self, object);
        break;
    case OBJECT_CLAIM:
        trace_claim(self, object);
        break;
    case OBJECT_MEASURE:
        mark_value(self, ((Measure *)object)->name);
        if (((Measure *)object)->kind == SUBJECT_RESOURCE)
            mark(self, ((Measure *)object)->resource);
        break;
    case OBJECT_STREAM:
        mark_value(self, ((NamedStream *)object)->name);
        break;
    case OBJECT_WATCHER:
        trace_watcher(self, object);
        break;
    case OBJECT_LAYER:
        mark(self, ((Layer *)object)->name);
        mark(self, ((Layer *)object)->definitions);
        break;
    case OBJECT_ORDER:
        mark(self, ((Order *)object)->layer);
        mark(self, ((Order *)object)->below);
        break;
    case OBJECT_TEXT_STORE:
    case OBJECT_BUILTIN:
    case OBJECT_PARCEL:
        break;
    }
}

static void trace_pending(Marker *self)
{
    while (self->count)
        trace(self, self->pending[--self->count]);
}

// A formula that nothing can read would otherwise be kept up to date for ever.
static void end_unreached_formulas(Machine *machine)
{
    for (Watcher *watcher = machine->watchers.all, *next; watcher; watcher = next) {
        next = watcher->among_all.next;
        if (watcher->object.mark == MARK_CLEAR)
            watcher_end(machine, watcher);
    }
}

// Measures, and through them resources, last for the run; so do watchers that have not ended.
static void mark_roots(Marker *self, Machine *machine)
{
    const Watchers *watchers = &machine->watchers;
    void *roots[] = {machine->current,        machine->main,     machine->apply,
                     machine->clock.clerk,    machine->measures, machine->measures_by_name,
                     machine->warnings_given, watchers->fired,   watchers->tester,
                     watchers->pure};
    for (size_t i = 0; i < COUNT_OF(roots); i++)
        mark(self, roots[i]);
    for (size_t i = 0; i < machine->global_count; i++)
        mark(self, machine->globals[i]);
    for (Watcher *watcher = watchers->all; watcher; watcher = watcher->among_all.next)
        if (!watcher_is_idle_local_formula(machine, watcher))
            mark(self, watcher);
    for (size_t i = 0; machine->clock.shift_timer_count && i < machine->clock.timers.count; i++) {
        Timer *timer = (Timer *)machine->clock.timers.entries[i];
        if (timer->kind == TIMER_SHIFT)
            mark(self, CONTAINER_OF(timer, Resource, shifts.timer));
    }
    mark_values(self, machine->library, LIBRARY_SLOT_COUNT);
    events_visit(&machine->events, mark_process, self);
}

// Frees what the object owns, and gives its own size.
static size_t release(Machine *machine, void *object)
{
    switch ((ObjectType)((Object *)object)->type) {
    case OBJECT_TEXT:
        return sizeof(Text) + (((Text *)object)->store ? 0 : ((Text *)object)->bytes.length);
    case OBJECT_TEXT_STORE:
        return sizeof(TextStore) + ((TextStore *)object)->capacity;
    case OBJECT_PARCEL:
        return sizeof(Parcel) + ((Parcel *)object)->length;
    case OBJECT_VECTOR:
        vector_release(machine, object);
        return sizeof(Vector);
    case OBJECT_RECORD:
        record_release(machine, object);
        return sizeof(Record);
    case OBJECT_NATIVE:
        return sizeof(Native) + ((Native *)object)->count * sizeof(Value);
    case OBJECT_CODE:
        code_release(machine, object);
        return sizeof(Code);
    case OBJECT_CLOSURE:
        return sizeof(Closure) + ((Closure *)object)->capture_count * sizeof(Cell *);
    case OBJECT_RESOURCE:
        resource_release_memory(machine, object);
        return sizeof(Resource);
    case OBJECT_INSTANCE:
        instance_release(machine, object);
        return sizeof(Instance) + ((Instance *)object)->first_stack_size * sizeof(Value);
    default:
        break;
    }
    static const size_t FIXED_SIZES[] = {
        [OBJECT_CELL] = sizeof(Cell),       [OBJECT_REFERENCE] = sizeof(Reference),
        [OBJECT_MAPPING] = sizeof(Mapping), [OBJECT_BUILTIN] = sizeof(Builtin),
        [OBJECT_PARTIAL] = sizeof(Partial), [OBJECT_CLAIM] = sizeof(Claim),
        [OBJECT_MEASURE] = sizeof(Measure), [OBJECT_STREAM] = sizeof(NamedStream),
        [OBJECT_WATCHER] = sizeof(Watcher), [OBJECT_LAYER] = sizeof(Layer),
        [OBJECT_ORDER] = sizeof(Order),
    };
    return FIXED_SIZES[((Object *)object)->type];
}

static void sweep(Machine *machine)
{
    Heap *heap = &machine->heap;
    size_t kept = 0;
    for (size_t i = 0; i < heap->object_count; i++) {
        Object *object = heap->objects[i];
        if (object->mark == MARK_CLEAR) {
            heap_free(machine, object, release(machine, object));
        } else {
            object->mark = MARK_CLEAR;
            heap->objects[kept++] = object;
        }
    }
    heap->object_count = kept;
}

void collector_run(Machine *machine)
{
    Marker marker = {0};
    machine->spare_claims = NULL;
    mark_roots(&marker, machine);
    trace_pending(&marker);
    free((void *)marker.pending);
    end_unreached_formulas(machine);
    sweep(machine);
    heap_set_threshold(&machine->heap);
}
