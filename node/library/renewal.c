// These walk the heap, since the machine keeps no list of its processes. Objects that they make
// are added at its end.
#include "node/library/renewal.h"

#include <math.h>

#include "node/machine/frames.h"
#include "node/machine/resource.h"
#include "node/machine/trace.h"
#include "node/machine/watcher.h"

// Tracing

static void forget_trace(Object *object)
{
    if (object->type == OBJECT_INSTANCE) {
        object->flags &= ~INSTANCE_HAS_ARRIVED;
        ((Instance *)object)->care &= ~CARE_ARRIVING;
    } else if (object->type == OBJECT_CLAIM) {
        ((Claim *)object)->servers = NULL;
    } else if (object->type == OBJECT_RESOURCE) {
        ((Resource *)object)->free_servers = NULL;
        ((Resource *)object)->servers_named = 0;
    }
}

// Whoever waits or is served appears to have arrived just now. The short cuts do not trace.
static void begin_trace(Machine *machine, Object *object)
{
    Claim *claim = (Claim *)object;
    if (object->type == OBJECT_INSTANCE)
        object->flags &= ~INSTANCE_IS_UNSEEN;
    if (object->type == OBJECT_RESOURCE)
        ((Resource *)object)->is_plain = false;
    if (object->type != OBJECT_CLAIM || claim->state == CLAIM_OVER)
        return;
    claim->resource->line.unplain_count += claim->is_plain && claim->state == CLAIM_IN_LINE;
    claim->is_plain = false;
    trace_line(machine, claim, TRACE_QUEUE);
    if (claim->state != CLAIM_IN_LINE)
        trace_start(machine, claim);
}

void renewal_meet_host(Machine *machine)
{
    Clock *clock = &machine->clock;
    clock->next_sample = machine->host.sample ? 0 : INFINITY;
    clock->next_stop = fmin(clock->next_stop, clock->next_sample);
    size_t count = machine->heap.object_count;
    for (size_t i = 0; i < count; i++)
        forget_trace(machine->heap.objects[i]);
    for (size_t i = 0; machine->host.trace && i < count; i++)
        begin_trace(machine, machine->heap.objects[i]);
}

// Streams. All of this is part of what a seed means, and can never change.

static void rekey(Stream *stream, uint64_t key)
{
    *stream = stream_of_key(stream_derive(key, stream->position));
}

static void rekey_process(Instance *process, uint64_t key)
{
    rekey(&process->stream, key);
    Extras *extras = process->extras;
    if (extras && extras->recent.name_hash)
        rekey(&extras->recent.keys, key);
    for (size_t i = 0; extras && i < extras->lineage_count; i++)
        rekey(&extras->lineages[i].keys, key);
}

void renewal_rekey(Machine *machine, uint64_t seed, uint64_t replication)
{
    // A plain run's key comes from 0, so no replication repeats the draws of its own warm-up.
    uint64_t key = machine->key = stream_derive(stream_derive(machine->key, seed), replication);
    for (size_t i = 0; i < machine->heap.object_count; i++) {
        Object *object = machine->heap.objects[i];
        if (object->type == OBJECT_INSTANCE && object->flags & INSTANCE_IS_PROCESS)
            rekey_process((Instance *)object, key);
        else if (object->type == OBJECT_WATCHER)
            rekey(&((Watcher *)object)->body_keys, key);
        else if (object->type == OBJECT_STREAM)
            rekey(&((NamedStream *)object)->stream, key);
    }
}

// Layers

typedef struct {
    Machine *machine;
    Layer *layer;
    Order *before; // The last pair, which most processes share.
    Order *after;
} Layering;

static Order *cover(Layering *self, Order *order)
{
    if (!self->after || order != self->before) {
        self->before = order;
        self->after = order_push(self->machine, order, self->layer, false);
    }
    return self->after;
}

// A `within` keeps the order to go back to in a register.
static void cover_saved_orders(Layering *self, Frame frame)
{
    Site site = frame_site(frame);
    for (uint32_t i = 0; i < site.code->region_count; i++) {
        const Region *region = &site.code->regions[i];
        if (region->kind != REGION_WITHIN || site.instruction < region->start ||
            site.instruction >= region->end)
            continue;
        Value *saved = &frame.registers[region->slot];
        *saved = value_of_object(cover(self, value_as(*saved, OBJECT_ORDER)));
    }
}

static void cover_process(Layering *self, Instance *process)
{
    for (Instance *link = process; link; link = process_coroutine(link))
        link->thread.order = cover(self, link->thread.order);
    for (Frame frame = frame_innermost(process); frame.registers; frame = frame_caller(frame))
        cover_saved_orders(self, frame);
}

void renewal_add_layer(Machine *machine, Layer *layer)
{
    Layering self = {.machine = machine, .layer = layer};
    for (size_t i = 0, count = machine->heap.object_count; i < count; i++) {
        Object *object = machine->heap.objects[i];
        Instance *instance = (Instance *)object;
        if (object->type == OBJECT_INSTANCE && object->flags & INSTANCE_IS_PROCESS &&
            instance->state != STATE_TERMINATED && instance->state != STATE_CALLED)
            cover_process(&self, instance);
        if (object->type == OBJECT_WATCHER && !((Watcher *)object)->has_ended) {
            Watcher *watcher = (Watcher *)object;
            watcher->order = cover(&self, watcher->order);
            // Its condition may call a procedure that the layer redefines.
            if (watcher->kind != WATCHER_PURE)
                watcher_make_stale(machine, watcher);
        }
    }
}
