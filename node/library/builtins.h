// What a file of built-ins needs: its table, and checks of its arguments.
//
// A subject is a table of C functions, and perhaps FLEX source for the procedures that call back
// into the program (which C may not do, since the callee may wait). In that source the comment
// lines above a top-level `to` are its help. Only the library can name what starts with `_`.
// The source for NAME.c is in NAME.flex, and EMBED_TEXT brings it in.
#pragma once

#include "common/embed.h"
#include "common/memory.h"
#include "node/machine/show.h"
#include "node/machine/watch.h"

typedef struct {
    const char *title; // Its heading in the manual.
    const BuiltinDefinition *builtins;
    size_t builtin_count;
    const char *prelude; // NULL, or FLEX source that holds only top-level `to` definitions.
} LibrarySubject;

// Ends in NULL.
extern const LibrarySubject *const library_subjects[];

// The library's roots in `machine->library`. Each starts as none.
typedef enum {
    SLOT_STREAMS,
    SLOT_FACTS,
    SLOT_PARAMETERS,
    SLOT_PICKS,
    SLOT_TABLES,
    SLOT_NAMES,
    SLOT_SCREEN,
    SLOT_FORKS,
    SLOT_SAVES,
    SLOT_STEERING,
    SLOT_PARAMETER_RULES,
    SLOT_INBOX,
    SLOT_SITES,
    SLOT_MENTIONS,
} LibrarySlot;

// Fails with "'mean' of exponential must be EXPECTED, not the text "a"".
_Noreturn void argument_refuse(Machine *machine, const Value *arguments, size_t index,
                               const char *expected);

// A whole number from `least` up.
double argument_whole(Machine *machine, const Value *arguments, size_t index, double least,
                      const char *expected);

Value argument_procedure(Machine *machine, const Value *arguments, size_t index);

// Of two parameters that are names for the same argument: the index of the one that was given.
size_t argument_either(Machine *machine, const Value *arguments, size_t usual, size_t other);

// An optional argument that is none counts as not given.
static inline bool argument_given(const Value *arguments, size_t index)
{
    return !value_is_absent(arguments[index]) && !value_is_none(arguments[index]);
}

static inline double argument_number(Machine *machine, const Value *arguments, size_t index)
{
    if (!value_is_number(arguments[index]))
        argument_refuse(machine, arguments, index, "a number");
    return arguments[index].number;
}

static inline double argument_number_or(Machine *machine, const Value *arguments, size_t index,
                                        double fallback)
{
    return argument_given(arguments, index) ? argument_number(machine, arguments, index) : fallback;
}

static inline void *argument_object(Machine *machine, const Value *arguments, size_t index,
                                    ObjectType type, const char *expected)
{
    if (!value_is(arguments[index], type))
        argument_refuse(machine, arguments, index, expected);
    return value_object(arguments[index]);
}

static inline Text *argument_text(Machine *machine, const Value *arguments, size_t index)
{
    return argument_object(machine, arguments, index, OBJECT_TEXT, "a text");
}

// For a built-in that reads the whole vector: tells the observer, and charges for the work.
static inline Vector *argument_vector(Machine *machine, const Value *arguments, size_t index)
{
    Vector *vector = argument_object(machine, arguments, index, OBJECT_VECTOR, "a vector");
    watch_read(machine, vector);
    machine_spend(machine, vector->count);
    return vector;
}
