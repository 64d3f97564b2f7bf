// The library's own kinds of value, such as bags and stocks. Each is only a row of values, so the
// machine can trace one, and an image can hold it, without knowing what it means.
#pragma once

#include "common/buffer.h"
#include "node/machine/value.h"

typedef struct Native Native;

// Any function may be NULL.
typedef struct {
    const char *name; // What `kind` gives, and what an image calls it. No two kinds share one.
    bool is_named;    // Its first field is a text, shown as `<kind name>`.
    bool is_data;     // `copy` copies it and its fields, rather than sharing it.
    bool stays;       // It belongs to its machine, so copying it to another is an error.

    // Gives VALUE_ABSENT if there is no such attribute.
    Value (*attribute)(Machine *machine, Native *self, Value name);
    // Gives false if that attribute cannot be assigned.
    bool (*assign)(Machine *machine, Native *self, Value name, Value value);

    // For a ticket given to `process_wait`: the wait has ended with nothing granted, by patience,
    // interrupt or termination. It may grant other processes' waits, but must not fail.
    void (*cancel)(Machine *machine, Native *self);
    const char *awaited; // Completes "the main process waits for ...".

    // What the fields of one from an image must be, a letter for each: `.` anything, `n` number,
    // `t` text, `v` vector, `r` record, `p` parcel, `i` instance, `m` measure, `x` native. `V` and
    // `R` are a vector and a record that nothing else refers to. `?` before a letter also allows
    // none, and `*` allows any number of the last. NULL allows anything.
    const char *layout;
    // Before it is stored: brings the fields up to date, or drops what can be made again. It may
    // allocate and fail, and must change nothing that the program can see.
    void (*freeze)(Machine *machine, Native *self);
    // Once a whole image is loaded and every layout checked: gives false if the fields make no
    // sense, which refuses the image. It may allocate and fail.
    bool (*thaw)(Machine *machine, Native *self);
} NativeKind;

// Every kind needs this beside its definition, so that images can find it by name.
#define NATIVE_KIND_REGISTER(kind)                                 \
    static __attribute__((constructor)) void register_##kind(void) \
    {                                                              \
        native_kind_register(&(kind));                             \
    }

void native_kind_register(const NativeKind *kind);

// These give NULL if there is none.
const NativeKind *native_kind_named(Bytes name);
const NativeKind *native_kind_at(size_t index);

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

// Plain bytes, such as an image, for a native's field or a library slot. Programs never see one.
typedef struct {
    Object object;
    size_t length;
    char data[];
} Parcel;

Parcel *parcel_new(Machine *machine, Bytes bytes);

static inline Bytes parcel_bytes(const Parcel *self)
{
    return (Bytes){self->data, self->length};
}
