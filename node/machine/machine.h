// A FLEX machine: a heap, processes, a clock and watchers. It is deterministic, and does no I/O.
//
// The interpreter burns a unit of fuel for each event, call and turn of a loop, and stops at a
// checkpoint when there is none. Whatever needs attention between instructions (a collection, stale
// watchers, a pause) gets it by taking the fuel away, so the fast paths test one number for all.
#pragma once

#include <setjmp.h>

#include "common/error.h"
#include "node/machine/clock.h"
#include "node/machine/heap.h"
#include "node/machine/host.h"
#include "node/machine/process.h"
#include "node/machine/record.h"

typedef struct Watcher Watcher;

typedef enum {
    MACHINE_RUNNING,
    MACHINE_NEEDS_HOST, // A built-in asked for something that the host does not have yet.
    MACHINE_DONE,
    MACHINE_LEFT, // An interactive main process has said `leave`.
    MACHINE_FAILED,
} MachineState;

typedef enum { RAISE_ERROR, RAISE_INTERRUPT, RAISE_PREEMPTION, RAISE_FATAL } RaiseKind;

typedef enum {
    WARNING_EVERY_WAITS,
    WARNING_WATCHER_ENDS,
    WARNING_DEADLOCK,
    WARNING_TOO_MANY_UNITS,
    WARNING_LINE_GROWS,
} WarningKind;

enum { WATCHER_NESTING_LIMIT = 200, LIBRARY_SLOT_COUNT = 16 };

typedef struct {
    Watcher *all;
    uint64_t made;
    PriorityQueue stale;
    Vector *fired;
    bool is_settling;    // The writer is set aside, and the stale are being tested.
    bool may_hold_cycle; // A search for one among the formulas has been inconclusive.
    bool is_lenient;     // See lenient.h.
    bool is_held;        // Nothing is tested for now, so that many writes count as one.
    uint32_t settlings;  // How often the stale have run out.
    uint64_t tests;
    Instance *tester; // The instance on whose stack conditions run.
    Watcher *pure;    // The observer for code that obeys a condition's rules but is not watched.
    // The ring positions of the writers that wait for watchers' bodies.
    uint64_t writers[WATCHER_NESTING_LIMIT];
    size_t writer_count;

    struct Place **places; // A hash table.
    size_t place_count;
    size_t place_capacity;
    struct Dependency **reading; // Where the observer's next dependency goes.
    struct Dependency *last_gauge;
    const Value *last_gauge_slot;
} Watchers;

struct Machine {
    Instance *current; // NULL between processes.
    int64_t fuel;
    double now;
    Cell **globals;
    Watcher *observer;
    struct Claim *spare_claims;
    const Builtin *builtin; // The last one called, for its messages.
    Vector *measures;       // In the order of their making.
    EventList events;
    Clock clock;

    MachineState state;
    int64_t banked_fuel;
    Heap heap;
    Host host;
    void *owner; // The library's own state.
    Value library[LIBRARY_SLOT_COUNT];

    size_t global_count;
    size_t global_capacity;
    Instance *main;
    Closure *apply;      // Calls its one argument; lets a built-in run as a process.
    bool is_interactive; // The main process outlasts its code.
    bool is_plain;       // Runs without the fast handlers, to check them.
    uint64_t key;        // From the seed and the replication.
    uint64_t traced_count;
    Record *measures_by_name;
    Watchers watchers;
    Record *warnings_given;
    uint64_t pinned_writes; // See `vector_pin`.

    struct Stepper *stepper; // The host's, if it runs the machine an instruction at a time.

    jmp_buf *escape;
    RaiseKind raised_kind;
    Value raised;
    Buffer message;
    Error *error; // The report, once it has failed.

    // Working space that a failure cannot leak. `scratch` is for any built-in's own use.
    Buffer scratch;
    Buffer shown;
    Buffer walk; // The stack of a walk over nested data.
};

// A `memory_limit_bytes` of 0 is the default.
Machine *machine_new(const Host *host, uint64_t key, size_t memory_limit_bytes);
void machine_destroy(Machine *self);

// Runs `work`, which may allocate or fail, from outside `machine_run`. If it gives false, the cause
// is in the machine's `message`.
bool machine_protect(Machine *self, void (*work)(Machine *machine, void *context), void *context);

// Adds a top-level name's cell.
void machine_add_global(Machine *self, Value value);

// The cell of the top-level name that an instruction uses.
static inline Cell *instruction_global(const Machine *self, const Code *code, const Instruction *in)
{
    return in->flags & FLAG_COPIED ? value_object(code->constants->items[in->wide])
                                   : self->globals[in->wide];
}

// After a failure in the REPL: ends what failed and the main process's statement, and no more.
// Otherwise it only makes what room it can.
void machine_recover(Machine *self);

// Has the main process run this code next.
void machine_start(Machine *self, Code *code);

// Gives MACHINE_RUNNING if the budget of steps ran out first.
MachineState machine_run(Machine *self, uint64_t budget);

// Fails a paused machine where it stands.
void machine_abort(Machine *self, const char *message);

// From a built-in: pauses the machine, and makes the same call again when it is next run.
void machine_await_host(Machine *self);

// Asks for a checkpoint after the present instruction.
static inline void machine_alert(Machine *self)
{
    self->banked_fuel += self->fuel;
    self->fuel = 0;
}

// Charges for work on many elements, so that a time slice stays short.
static inline void machine_spend(Machine *self, size_t elements)
{
    self->fuel -= (int64_t)(elements / 16);
}

// Raises an error in the current process, at its present instruction. It leaves by longjmp, so the
// caller must hold nothing but the machine's own objects and buffers.
__attribute__((format(printf, 2, 3))) _Noreturn void machine_fail(Machine *self, const char *format,
                                                                  ...);

// Likewise, but `try` cannot catch it.
__attribute__((format(printf, 2, 3))) _Noreturn void machine_halt(Machine *self, const char *format,
                                                                  ...);

// Halts unless something holds that the compiler sees to, and only an altered image could undo.
static inline void machine_trust(Machine *self, bool holds)
{
    if (UNLIKELY(!holds))
        machine_halt(self, "this machine came from a damaged image, and cannot go on");
}

static inline void *machine_trust_object(Machine *self, Value value, ObjectType type)
{
    machine_trust(self, value_is(value, type));
    return value_object(value);
}

// `value` is an error's text or an interrupt's cause.
_Noreturn void machine_raise(Machine *self, RaiseKind kind, Value value);
