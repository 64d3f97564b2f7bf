// Runs a machine an instruction at a time, so that a host can stop it at any event or line and come
// back to the same place by replay. A machine without a stepper pays one test at each checkpoint.
//
// An event is one turn from the event list, together with the watchers' bodies that it fires. Only
// the program's own instructions are counted, never a condition's or the library's, because how
// many of those run depends on caches that an image leaves out.
#pragma once

#include "node/machine/machine.h"

enum {
    // A process that never waits is cut into events of this length, so it too can be stepped.
    EVENT_INSTRUCTION_LIMIT = 1000000,
    ALARM_LIMIT = 32,
};

// A place in a run: after so many events, and then either between two (0) or just before the
// next one's n-th instruction.
typedef struct {
    uint64_t events;
    uint64_t instruction;
} Moment;

#define MOMENT_NEVER ((Moment){UINT64_MAX, 0})

static inline bool moment_precedes(Moment left, Moment right)
{
    return left.events < right.events ||
           (left.events == right.events && left.instruction < right.instruction);
}

// The bytes of one line of a source.
typedef struct {
    const char *file;
    uint32_t start;
    uint32_t end;
} LineSpan;

// How often the watchers of one `when` have fired.
typedef struct {
    Site site;
    uint64_t count;
    double last_time;
} Alarm;

// What a stepper has counted. A host keeps it beside each image.
typedef struct {
    uint64_t events;
    Alarm alarms[ALARM_LIMIT];
    size_t alarm_count;
} StepCounts;

typedef enum { STOP_NONE, STOP_AT_MOMENT, STOP_AT_TIME, STOP_AT_LINE } StepStop;

// Who has read a top-level name.
enum { READ_BY_MAIN = 1, READ_AT_START = 2, READ_LATER = 4 };

// Zero it, fill in its first part, and set `machine->stepper`. Then run the machine as usual.
typedef struct Stepper {
    Moment until;
    double until_time; // It stops before any event that is later.
    const LineSpan *lines;
    size_t line_count;
    Moment lines_after; // Lines are passed over up to here, so that a run can go on from one.
    uint8_t *reads;     // For each of the first `read_count` top-level names.
    size_t read_count;
    // It never stops or counts events, and only notes the lines that are passed. One stepper can
    // then serve several machines, for a host that counts their events in its own way.
    bool only_listens;

    StepStop stop; // Why the last run returned, unless its budget or its host was the cause.
    Site line_reached;
    StepCounts counts;
    bool is_in_event;
    uint64_t instructions; // Done in this event.
    bool has_floor;
    uint64_t floor; // What stands before this position in the ring belongs to the event.
    bool is_executing;
} Stepper;

// For `machine_run`: does the next thing, or gives false if it is time to stop.
bool stepper_proceed(Stepper *self, Machine *machine);

// Call it after each run, which may have ended the last event by ending the machine.
void stepper_note_end(Stepper *self, const Machine *machine);

// Only after a stop is this a moment that a replay would come to in the very same state.
static inline Moment stepper_moment(const Stepper *self)
{
    return (Moment){self->counts.events, self->is_in_event ? self->instructions + 1 : 0};
}

// After a stop: sets the running process aside, and makes an event of what the host does next and
// of all that it puts at the front of the event list. It may fail for want of memory.
void stepper_intrude(Stepper *self, Machine *machine);

// Whether the instruction is the first that its procedure has on the line.
bool line_starts_at(LineSpan line, const Code *code, uint32_t instruction);
