// Stands in for the images until they are written.
#include <stdlib.h>

#include "node/library/images.h"

#pragma GCC diagnostic ignored "-Wunused-parameter"

bool simulation_freeze(Simulation *self, ImageForm form, Buffer *image, Error *error)
{
    abort();
}

Simulation *simulation_thaw(Model *model, const SimulationOptions *options, Bytes image,
                            Error *error)
{
    abort();
}

Bytes value_freeze(Machine *machine, Value value, ImageForm form)
{
    abort();
}

Bytes value_freeze_without_names(Machine *machine, Value value)
{
    abort();
}

Value value_thaw(Machine *machine, Bytes image)
{
    abort();
}

Bytes call_freeze(Machine *machine, Value procedure, const Value *arguments, size_t count)
{
    abort();
}

Bytes call_freeze_each(Machine *machine, Value procedure, const Value *elements, size_t count,
                       AdditionVisitor *visit, void *context)
{
    abort();
}

Simulation *simulation_new_call(Model *model, const SimulationOptions *options,
                                const CallStart *start)
{
    abort();
}

bool simulation_outcome(Simulation *self, Buffer *image)
{
    abort();
}
