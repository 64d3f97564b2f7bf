// A FLEX value in 64 bits.
//
// A number is its IEEE double. FLEX has no NaN, so every other value hides in one: arithmetic can
// go ahead without looking at its operands, and a NaN result says that something was amiss.
#pragma once

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#define LIKELY(condition) __builtin_expect(!!(condition), 1)
#define UNLIKELY(condition) __builtin_expect(!!(condition), 0)

typedef struct Machine Machine;

typedef union {
    uint64_t bits;
    double number;
} Value;

#define CONSTANT_TAG UINT64_C(0xFFF9000000000000)
#define OBJECT_TAG UINT64_C(0xFFFC000000000000)

#define VALUE_FALSE ((Value){.bits = CONSTANT_TAG})
#define VALUE_TRUE ((Value){.bits = CONSTANT_TAG + 1})
#define VALUE_NONE ((Value){.bits = CONSTANT_TAG + 2})
// `?` in a pattern or a fact.
#define VALUE_HOLE ((Value){.bits = CONSTANT_TAG + 3})
// An argument not given or a variable not yet assigned. Programs never see it.
#define VALUE_ABSENT ((Value){.bits = CONSTANT_TAG + 4})

typedef enum {
    OBJECT_TEXT,
    OBJECT_TEXT_STORE,
    OBJECT_VECTOR,
    OBJECT_RECORD,
    OBJECT_CELL,
    OBJECT_REFERENCE,
    OBJECT_MAPPING,
    OBJECT_NATIVE,
    OBJECT_CODE,
    OBJECT_CLOSURE,
    OBJECT_BUILTIN,
    OBJECT_PARTIAL,
    OBJECT_INSTANCE,
    OBJECT_RESOURCE,
    OBJECT_CLAIM,
    OBJECT_MEASURE,
    OBJECT_STREAM,
    OBJECT_WATCHER,
    OBJECT_LAYER,
    OBJECT_ORDER,
    OBJECT_PARCEL,
} ObjectType;

// A permanent object belongs to a compiled model, and all its machines share it.
typedef enum { MARK_CLEAR, MARK_REACHED, MARK_PERMANENT, MARK_BEING_SHOWN } Mark;

typedef struct {
    uint8_t type;
    uint8_t mark;
    bool watched;   // A write must be announced to the watchers.
    uint8_t flags;  // Each type's own.
    uint32_t epoch; // Tells a condition's own objects, which it may change, from older ones.
} Object;

static inline bool value_same(Value left, Value right)
{
    return left.bits == right.bits;
}

static inline Value value_of_number(double number)
{
    return (Value){.number = number};
}

static inline Value value_of_truth(bool truth)
{
    return (Value){.bits = CONSTANT_TAG + truth};
}

static inline Value value_of_object(const void *object)
{
    return (Value){.bits = OBJECT_TAG + (uintptr_t)object};
}

static inline bool value_is_number(Value value)
{
    return !__builtin_isnan(value.number);
}

static inline bool value_is_truth(Value value)
{
    return value_same(value, VALUE_TRUE) || value_same(value, VALUE_FALSE);
}

static inline bool value_is_none(Value value)
{
    return value_same(value, VALUE_NONE);
}

static inline bool value_is_absent(Value value)
{
    return value_same(value, VALUE_ABSENT);
}

static inline bool value_is_object(Value value)
{
    return value.bits >= OBJECT_TAG;
}

// The value must be an object.
static inline void *value_object(Value value)
{
    return (void *)(uintptr_t)(value.bits - OBJECT_TAG); // NOLINT(performance-no-int-to-ptr)
}

static inline bool value_is(Value value, ObjectType type)
{
    return value_is_object(value) && ((Object *)value_object(value))->type == type;
}

// Gives NULL if the value is anything else.
static inline void *value_as(Value value, ObjectType type)
{
    return value_is(value, type) ? value_object(value) : NULL;
}

static inline Value value_of_optional(const void *object)
{
    return object ? value_of_object(object) : VALUE_NONE;
}
