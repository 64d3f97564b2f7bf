// What a paused machine has before it: its events in order, and its processes. Looking changes
// nothing that a program or an image could show.
#pragma once

#include "node/machine/machine.h"

// Either a process's turn or a timer.
typedef struct {
    double time;
    Instance *process;
    Timer *timer;
} AgendaItem;

// When the next event is due, or infinity. Where that would take a long search, it gives now.
double agenda_next_time(const Machine *machine);

// For a process that is on the event list.
double agenda_due(const Machine *machine, const Instance *process);

// Fills `items` with as many of the next events as fit in `room`, and gives how many there are in
// all. A process in mid-turn comes first.
size_t agenda_events(Machine *machine, AgendaItem *items, size_t room);

// Every process that has not ended, the main one first and the numbered ones last, in their order.
// It collects garbage, and the caller frees the array.
Instance **agenda_processes(Machine *machine, size_t *count);

// Whether it runs statements that a host has entered.
static inline bool process_is_typed(const Machine *machine, Instance *self)
{
    const Code *code = instance_code(self);
    return self != machine->main && code->is_library && bytes_are(code->name->bytes, "main");
}

// The number that a stepper has given the process, or 0.
static inline uint64_t process_number(const Instance *self)
{
    return self->extras ? self->extras->trace_number : 0;
}
