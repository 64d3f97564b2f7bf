// What the library's files on forks share. futures.c makes futures and futures_join.c joins them;
// fork.c has one running fork, and forks.c the chain of them in which each is being joined by the
// last.
#pragma once

#include "common/arena.h"
#include "node/library/fork_messages.h"
#include "node/library/forks.h"
#include "node/machine/machine.h"
#include "node/machine/native.h"

struct Fork {
    Simulation *simulation;
    uint64_t name;
    Buffer record;
    TableFinder *find_table; // The outermost simulation's, with its context.
    void *table_context;
    size_t outer_bytes; // Of all the machines that are waiting for this one.
};

// A simulation has one of these once it has joined or lent anything. None of it is in an image,
// since all of it can be worked out again.
typedef struct Forks {
    Fork *started; // By a `join`, for the loop in forks.c to take up.

    // Only the simulation that the host runs has a chain.
    Fork **chain;
    size_t chain_count;
    size_t chain_capacity;

    // What the `join` in hand is waiting for.
    uint64_t awaited_name;
    Buffer outcome; // Empty until it has come.
    Arena arena;
    size_t joined_count; // Of its vector's first futures.

    // Futures are numbered as they are made. These are numbers below which they are lent, or ripe,
    // or were there at the last ripening.
    uint64_t lent_end;
    uint64_t ripe_end;
    uint64_t seen_end;

    // The last failure that a `join` raised.
    Buffer far_report;
} Forks;

Forks *forks_of(Simulation *self);

// The body of `simulation_run`.
SimulationState forks_run(Simulation *self, uint64_t budget);

// Ends any forks that are being joined.
void forks_abandon(Simulation *self);
void forks_release(Simulation *self);

size_t forks_memory_bytes(const Simulation *self);

// futures.c

// NULL if it is not one.
Native *future_of(Value value);

// Until it is joined, a future has its call; from then on, the image of its result or its failure.
bool future_is_joined(const Native *future);
ForkCall future_call(const Native *future);
void future_settle(Machine *machine, Native *future, bool has_failed, Bytes image);
bool future_has_failed(const Native *future);
Bytes future_image(const Native *future);

uint64_t futures_count(const Machine *machine);

// Visits those that have not been joined, from number `first` up to `end`. Gives the number at
// which the visitor refused, or `end`.
uint64_t futures_visit(const Machine *machine, uint64_t first, uint64_t end, ForkBorrower *visit,
                       void *context);

// futures_join.c

// For `join`: whether this is a future or a vector with any, and then what comes of joining it.
bool futures_are_among(Value joined);
Value futures_join(Machine *machine, Value joined);

// Whether the machine's failure is one that a `join` raised.
bool futures_have_raised(const Machine *machine);

// saves.c

// A SaveVisitor that appends to a Buffer, in the form of an outcome.
void saves_pack(void *packed, Bytes name, Bytes image);

// fork.c

typedef Simulation *Thawer(Model *model, const SimulationOptions *options, Bytes image,
                           Error *error);
Fork *fork_thaw_with(Thawer *thaw, Model *model, const SimulationOptions *parent, Bytes record,
                     Bytes image, Error *error);
