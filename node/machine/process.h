// Instances, and their lives as processes.
//
// An instance owns a stack of frames, and all that it needs to go on is in its fields: no C stack
// lives across a wait. A built-in that waits calls `process_wait` and returns; the machine notices
// and runs the next process.
#pragma once

#include "node/machine/code.h"
#include "node/machine/events.h"
#include "node/machine/native.h"
#include "node/machine/stream.h"

enum { CALL_DEPTH_LIMIT = 200000 };

typedef enum {
    STATE_ACTIVE,     // Running, or about to go on once some watchers' bodies have run.
    STATE_FRESH,      // Passive, and has never run.
    STATE_PASSIVE,    //
    STATE_STARTING,   // On the event list for its first turn.
    STATE_HOLDING,    // On the event list.
    STATE_GRANTED,    // On the event list, with what it waited for.
    STATE_IN_LINE,    // Waiting for a resource.
    STATE_WAITING,    // Waiting on a ticket.
    STATE_UNTIL,      // Waiting for a condition.
    STATE_SIMULATING, // The main process, in `simulate`.
    STATE_CALLED,     // Running as a coroutine.
    STATE_TERMINATED,
} ProcessState;

// Reasons to take the long way when a process waits or resumes. Most have none.
enum {
    CARE_PATIENCE = 1,    // It is on the event list only in case its patience runs out.
    CARE_INTERRUPTED = 2, // An interrupt is pending, for its next wait.
    CARE_RAISE = 4,       // It resumes by raising that interrupt.
    CARE_WATCHED = 8,     // A condition has read it, or a coroutine that it runs.
    CARE_ARRIVING = 16,   // Its start is still to be traced.
    CARE_CLERK = 32,      // No process, but the timers' place in the ring.
    CARE_LAST = 64,       // The main process, which has ended: its turn ends the run.
};

// The flags in an instance's header.
enum {
    INSTANCE_IS_PROCESS = 1,
    INSTANCE_IS_UNSEEN = 2,  // The program has no way to name it, so its end frees it for reuse.
    INSTANCE_HAS_WAITED = 4, // Since it made its first watcher.
    INSTANCE_HAS_ARRIVED = 8,
};

// Where execution stands. While a process calls a coroutine the two trade these, so the process
// always has the innermost and the coroutine keeps its caller's.
typedef struct {
    Instruction *next;
    Value *registers;
    Value *limit;
    struct Order *order; // Its search order of layers.
} Thread;

// The processes of one name that a parent has started.
typedef struct {
    uint64_t name_hash;
    Stream keys;
} Lineage;

// What few instances need.
typedef struct {
    Lineage recent;
    Lineage *lineages;
    size_t lineage_count;
    size_t lineage_capacity;

    Value *stack; // If it has outgrown the instance.
    size_t stack_size;
    Instance *link; // The coroutine whose stack this one's `thread` is on; NULL for its own.
    Instance *host; // Of a called coroutine: the process.

    Object *ticket;
    Vector *interrupts;
    Native *joiners;
    struct Watcher *watchers;
    Site origin; // Of an instance of a library procedure: where the program made it.
    uint64_t trace_number;
} Extras;

struct Instance {
    Object object;
    uint8_t state;
    uint8_t care;
    uint16_t first_stack_size;
    uint32_t depth; // Of its calls, and of those that it runs under as a coroutine.
    Thread thread;
    Stream stream;
    double wake;
    union {
        uint64_t event_ticket; // Finds it on the event list.
        Instance *next_spare;
    };
    struct Claim *claims;
    struct Measure *census;
    Extras *extras;
    Value first_stack[]; // The first slot gets its value when it ends.
};

// A fresh instance of `closure`, with its parameters and variables none.
Instance *instance_new(Machine *machine, Closure *closure);

// Puts an instance back at the start of a procedure with no parameters.
void instance_restart(Machine *machine, Instance *self, Closure *closure);

// The stack may move, and no thread is told.
void instance_reserve_stack(Machine *machine, Instance *self, size_t size);

Extras *instance_extras(Machine *machine, Instance *self);
void instance_release(Machine *machine, Instance *self);

// Where the outermost call of every instance returns to.
extern Instruction instance_exit[2];

static inline Value *instance_stack(Instance *self)
{
    return self->extras && self->extras->stack ? self->extras->stack : self->first_stack;
}

static inline size_t instance_stack_size(const Instance *self)
{
    return self->extras && self->extras->stack ? self->extras->stack_size : self->first_stack_size;
}

static inline Value *instance_variables(Instance *self)
{
    return instance_stack(self) + FRAME_HEADER;
}

static inline Code *instance_code(Instance *self)
{
    return frame_closure(instance_variables(self))->code;
}

// The coroutine that a process is inside, or NULL.
static inline Instance *process_coroutine(const Instance *self)
{
    return self->extras ? self->extras->link : NULL;
}

// Makes room for `size` slots from `registers`, a frame of the current thread. The stack may move,
// so this gives that frame's address.
Value *process_reserve_stack(Machine *machine, Value *registers, size_t size);

// Whether the value is a process that waits on that ticket.
static inline bool process_waits_on(Value process, const Native *ticket)
{
    const Instance *instance = value_as(process, OBJECT_INSTANCE);
    return instance && instance->extras && instance->extras->ticket == &ticket->object;
}

// What `state` gives.
const char *instance_state_name(const Instance *self);

// The key of the current process's next child of that name.
uint64_t process_next_key(Machine *machine, uint64_t name_hash);

// Makes a passive instance a process, without scheduling it.
void process_adopt(Machine *machine, Instance *self, uint64_t key, struct Order *order);

// Schedules a passive instance, as a child of the current process if it is not yet a process.
// One that `is_counted` shows in the measures `.started` and `.unfinished`.
void process_act(Machine *machine, Instance *self, double delay, bool is_counted);

// `hold self for delay`.
void process_reschedule(Machine *machine, Instance *self, double delay);

// Fails unless the value is a time to wait. `what` names it for the message.
double process_check_delay(Machine *machine, Value delay, const char *what);

// Call this before arranging any wait: it raises a pending interrupt, and then does not return.
void process_before_wait(Machine *machine);

// Takes the current process off the processor, to be woken after `patience` at the latest.
void process_suspend(Machine *machine, ProcessState state, double patience);

// Suspends the current process until `process_grant`. If the wait ends any other way the ticket's
// kind cancels it; when it was the patience that ran out, the waiting call then gives none.
void process_wait(Machine *machine, Native *ticket, double patience);

// Ends a wait: the waiting call will give `result`. The process is scheduled for now.
void process_grant(Machine *machine, Instance *self, Value result);

// Likewise, for a wait with no result, and at any time from now.
void process_wake(Machine *machine, Instance *self, ProcessState state, double time);

// Takes a process out of whatever it waits for, and off the event list.
void process_cancel_wait(Machine *machine, Instance *self);

// Makes the process the current one, and sees to whatever needs care.
void process_resume(Machine *machine, Instance *self);

void process_interrupt(Machine *machine, Instance *self, Value cause, bool is_preemption);

// Ends an instance, whether it has finished or is cut short.
void process_end(Machine *machine, Instance *self, Value result);

static inline void process_deliver(Instance *self, Value result)
{
    self->thread.registers[self->thread.next[-1].a] = result;
}

// Keeps an ended process that nothing refers to, for its procedure's next start.
static inline void process_recycle(Instance *self, Closure *closure)
{
    if (self->extras) {
        self->extras->recent.name_hash = 0;
        self->extras->lineage_count = 0;
    }
    self->next_spare = closure->spare;
    closure->spare = self;
}
