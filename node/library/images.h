// Images: a whole simulation, or a value with all that it reaches, as bytes. docs/formats.md has
// the format. Equal states give equal bytes, and bytes that have been damaged are refused.
#pragma once

#include "node/library/simulation.h"
#include "node/machine/machine.h"

typedef enum {
    // Quick and small. It opens only with a model compiled from the same source by the same build.
    IMAGE_FOR_MODEL,
    // Holds its code too. It opens with any model, such as `model_new_interactive`, in this build
    // and in every later one.
    IMAGE_SELF_CONTAINED,
} ImageForm;

// ---- Whole simulations

// Appends the image of a simulation between its runs. One that has failed has none, unless it is
// interactive: then it is as the next statement would find it.
bool simulation_freeze(Simulation *self, ImageForm form, Buffer *image, Error *error);

// The options are not in the image: give those of `simulation_new` again, with any host. Streams go
// on where they were, whatever the seed. Its results are the original's, but a budget of steps may
// end elsewhere. A self-contained image gives an interactive model its forms and its imports, in
// place of any that it had.
Simulation *simulation_thaw(Model *model, const SimulationOptions *options, Bytes image,
                            Error *error);

// ---- Values
//
// These are for built-ins, or for `machine_protect`: they fail as `machine_fail` does. The bytes
// that they give last until anything of the same model is next frozen.
//
// A copy has the top-level names that its code can reach. Passive and ended instances, idle
// resources, bags, stocks and formulas' values travel; any other process, a watcher, a resource in
// use or a native that `stays` is an error.

Bytes value_freeze(Machine *machine, Value value, ImageForm form);

// As IMAGE_FOR_MODEL, but with no top-level names: its code will use those of whoever thaws it.
Bytes value_freeze_without_names(Machine *machine, Value value);

// Names that came with the value are its own, and the machine's are untouched. A resource or a
// stock is measured, unless the machine already has one of that name.
Value value_thaw(Machine *machine, Bytes image);

// ---- Calls, each of which becomes a new simulation of the same model
//
// They and their outcomes are self-contained if the model is interactive or may save.

// The call is made in the current process's layers.
Bytes call_freeze(Machine *machine, Value procedure, const Value *arguments, size_t count);

// The same for the calls of one procedure on each element. Gives their common part, after visiting
// each element's addition to it, which refers to what the two share. `visit` may allocate and fail.
typedef void AdditionVisitor(void *context, Bytes addition);
Bytes call_freeze_each(Machine *machine, Value procedure, const Value *elements, size_t count,
                       AdditionVisitor *visit, void *context);

typedef struct {
    Bytes call;
    Bytes addition; // Empty after `call_freeze`.
    uint64_t key;   // Of the main process's stream and of the named ones.
    double now;     // Where the clock starts.
} CallStart;

// The call is the main process, and the names that came with it are the top-level ones. Like a
// model, it runs until nothing is left unless it has called `simulate`. If the bytes are damaged or
// too large for its memory, its first run fails.
Simulation *simulation_new_call(Model *model, const SimulationOptions *options,
                                const CallStart *start);

// The elements of the vector that stands for a failure.
enum {
    FAILURE_CAUSE,    // The text that `on error` would get.
    FAILURE_REPORT,   // What `simulation_error` has, as a text.
    FAILURE_IS_FATAL, // Whether `try` could not have caught it.
    FAILURE_PARTS,
};

// For a simulation that is done or has failed: appends an image for `value_thaw`, of the main
// process's value if it gives true, and else of a failure. A value that cannot be copied is one.
bool simulation_outcome(Simulation *self, Buffer *image);
