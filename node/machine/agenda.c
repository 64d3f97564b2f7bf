#include "node/machine/agenda.h"

#include <math.h>
#include <stdlib.h>

#include "common/memory.h"
#include "node/machine/collector.h"
#include "node/machine/far_events.h"

enum { SEARCHED_EVENT_LIMIT = 2048 };

static bool is_running(const Machine *machine)
{
    return machine->current && machine->current->state == STATE_ACTIVE;
}

static void keep_soonest(void *soonest, Instance *process)
{
    *(double *)soonest = fmin(*(double *)soonest, process->wake);
}

double agenda_next_time(const Machine *machine)
{
    const EventList *events = &machine->events;
    if (is_running(machine))
        return machine->now;
    for (uint64_t position = events->head; position != events->tail; position++)
        if (events->ring[position & events->ring_mask])
            return machine->now;
    double soonest = events->soonest->time;
    if (events->soonest == events->near && events->far) {
        if (far_events_count(events->far) > SEARCHED_EVENT_LIMIT)
            return machine->now;
        far_events_visit(events->far, keep_soonest, &soonest);
    }
    return fmin(soonest, machine->clock.next_stop);
}

typedef struct {
    const Machine *machine;
    AgendaItem *items;
    size_t room;
    size_t count; // Of all, kept or not.
} Listing;

// Of a timer and a process at one time, the timer is listed first and so stays first.
static bool goes_before(AgendaItem newcomer, AgendaItem listed)
{
    if (newcomer.timer && listed.timer)
        return queue_entry_precedes(&newcomer.timer->entry, &listed.timer->entry);
    return newcomer.time < listed.time;
}

static void list_item(Listing *self, AgendaItem item)
{
    size_t place = self->count < self->room ? self->count : self->room;
    for (; place > 0 && goes_before(item, self->items[place - 1]); place--)
        if (place < self->room)
            self->items[place] = self->items[place - 1];
    if (place < self->room)
        self->items[place] = item;
    self->count++;
}

double agenda_due(const Machine *machine, const Instance *process)
{
    const EventList *events = &machine->events;
    bool is_in_ring = process->event_ticket - events->head < events->tail - events->head &&
                      events->ring[process->event_ticket & events->ring_mask] == process;
    return is_in_ring ? machine->now : process->wake;
}

static void list_process(void *context, Instance *process)
{
    Listing *self = context;
    if (!(process->care & CARE_CLERK))
        list_item(self, (AgendaItem){agenda_due(self->machine, process), process, NULL});
}

size_t agenda_events(Machine *machine, AgendaItem *items, size_t room)
{
    Listing listing = {machine, items, room, 0};
    if (is_running(machine) && machine->current != machine->watchers.tester)
        list_item(&listing, (AgendaItem){machine->now, machine->current, NULL});
    const PriorityQueue *timers = &machine->clock.timers;
    for (size_t i = 0; i < timers->count; i++) {
        Timer *timer = CONTAINER_OF(timers->entries[i], Timer, entry);
        list_item(&listing, (AgendaItem){timer->entry.rank, NULL, timer});
    }
    events_visit(&machine->events, list_process, &listing);
    return listing.count;
}

// Where they lie in the heap depends on the collector and on images, so that must not show.
static int compare_processes(const void *left, const void *right, void *main)
{
    const Instance *first = *(Instance *const *)left;
    const Instance *second = *(Instance *const *)right;
    if (first == main || second == main)
        return (second == main) - (first == main);
    if (process_number(first) != process_number(second))
        return process_number(first) < process_number(second) ? -1 : 1;
    return (first->stream.key > second->stream.key) - (first->stream.key < second->stream.key);
}

Instance **agenda_processes(Machine *machine, size_t *count)
{
    collector_run(machine);
    Instance **processes = NULL;
    size_t capacity = 0;
    *count = 0;
    for (size_t i = 0; i < machine->heap.object_count; i++) {
        Object *object = machine->heap.objects[i];
        if (object->type != OBJECT_INSTANCE || !(object->flags & INSTANCE_IS_PROCESS) ||
            ((Instance *)object)->state == STATE_TERMINATED)
            continue;
        processes = memory_reserve((void *)processes, &capacity, *count + 1, sizeof *processes);
        processes[(*count)++] = (Instance *)object;
    }
    if (processes)
        qsort_r((void *)processes, *count, sizeof *processes, compare_processes, machine->main);
    return processes;
}
