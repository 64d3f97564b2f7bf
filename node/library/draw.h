// The one draw that each built-in of chance makes.
#pragma once

#include "node/library/builtins.h"

// Draws from the stream given as the argument at `index`, or else from the process's own. Call it
// once the other arguments have been checked, so that a refused call leaves the stream alone.
static inline uint64_t draw_bits(Machine *machine, const Value *arguments, size_t index)
{
    if (LIKELY(!argument_given(arguments, index)))
        return stream_next(&machine->current->stream);
    NamedStream *named = argument_object(machine, arguments, index, OBJECT_STREAM,
                                         "a stream, such as stream(\"arrivals\")");
    return stream_next(&named->stream);
}
