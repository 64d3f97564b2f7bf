// The library's own kinds of value, such as bags and stocks. Each is only a row of values, so the
// machine can trace one without knowing what it means.
#pragma once

#include "node/machine/value.h"

typedef struct Native Native;

// Any function may be NULL.
typedef struct {
    const char *name; // What `kind` gives.
    bool is_named;    // Its first field is a text, shown as `<kind name>`.
    bool is_data;     // `copy` copies it and its fields, rather than sharing it.

    // Gives VALUE_ABSENT if there is no such attribute.
    Value (*attribute)(Machine *machine, Native *self, Value name);
    // Gives false if that attribute cannot be assigned.
    bool (*assign)(Machine *machine, Native *self, Value name, Value value);

    // For a ticket given to `process_wait`: the wait has ended with nothing granted, by patience,
    // interrupt or termination. It may grant other processes' waits, but must not fail.
    void (*cancel)(Machine *machine, Native *self);
    const char *awaited; // Completes "the main process waits for ...".
} NativeKind;

struct Native {
    Object object;
    const NativeKind *kind;
    size_t count;
    Value fields[];
};

// The fields start as none.
Native *native_new(Machine *machine, const NativeKind *kind, size_t count);

static inline Native *value_as_native(Value value, const NativeKind *kind)
{
    Native *native = value_as(value, OBJECT_NATIVE);
    return native && native->kind == kind ? native : NULL;
}
