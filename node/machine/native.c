#include "node/machine/native.h"

#include <assert.h>

#include "node/machine/heap.h"

enum { KIND_LIMIT = 128 };

// Filled before `main` starts, and only read after.
static const NativeKind *kinds[KIND_LIMIT];
static size_t kind_count;

void native_kind_register(const NativeKind *kind)
{
    assert(kind_count < KIND_LIMIT && !native_kind_named(bytes_of_string(kind->name)));
    kinds[kind_count++] = kind;
}

const NativeKind *native_kind_named(Bytes name)
{
    for (size_t i = 0; i < kind_count; i++)
        if (bytes_are(name, kinds[i]->name))
            return kinds[i];
    return NULL;
}

const NativeKind *native_kind_at(size_t index)
{
    return index < kind_count ? kinds[index] : NULL;
}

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

Parcel *parcel_new(Machine *machine, Bytes bytes)
{
    Parcel *parcel = heap_new_object(machine, OBJECT_PARCEL, sizeof *parcel + bytes.length);
    parcel->length = bytes.length;
    if (bytes.length)
        memcpy(parcel->data, bytes.data, bytes.length);
    return parcel;
}
