#include "node/machine/native.h"

#include "node/machine/heap.h"

Native *native_new(Machine *machine, const NativeKind *kind, size_t count)
{
    Native *native =
        heap_new_object(machine, OBJECT_NATIVE, sizeof *native + count * sizeof(Value));
    native->kind = kind;
    native->count = count;
    for (size_t i = 0; i < count; i++)
        native->fields[i] = VALUE_NONE;
    return native;
}
