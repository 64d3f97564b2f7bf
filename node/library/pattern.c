#include "node/library/pattern.h"

#include "node/machine/compare.h"
#include "node/machine/watch.h"

// The shape of a vector has a bit for each of its first elements that is neither `?` nor a vector.
enum { SHAPE_OF_PLAIN_VALUE = -1, SHAPED_ELEMENTS = 32 };

// No `?` is written deeper than source may nest. Only `=` can cope with cycles, so a pattern that
// is deeper or larger than this leaves the rest to it.
enum { DEPTH_LIMIT = 200, VECTOR_LIMIT = 100000 };

// NOLINTNEXTLINE(misc-no-recursion): the depth is bounded.
static bool matches(Machine *machine, Value pattern, Value item, int depth, size_t *visited)
{
    if (value_same(pattern, VALUE_HOLE) || value_same(pattern, item))
        return true;
    Vector *wanted = value_as(pattern, OBJECT_VECTOR);
    Vector *offered = value_as(item, OBJECT_VECTOR);
    if (depth == DEPTH_LIMIT)
        *visited = VECTOR_LIMIT;
    if (!wanted || !offered || ++*visited > VECTOR_LIMIT)
        return values_equal(machine, pattern, item);
    watch_read(machine, wanted);
    watch_read(machine, offered);
    if (wanted->count != offered->count)
        return false;
    machine_spend(machine, wanted->count);
    for (size_t i = 0; i < wanted->count; i++)
        if (!matches(machine, wanted->items[i], offered->items[i], depth + 1, visited))
            return false;
    return true;
}

bool pattern_matches(Machine *machine, Value pattern, Value item)
{
    size_t visited = 0;
    return matches(machine, pattern, item, 0, &visited);
}

Value pattern_shape(Value pattern)
{
    const Vector *vector = value_as(pattern, OBJECT_VECTOR);
    if (!vector)
        return value_of_number(SHAPE_OF_PLAIN_VALUE);
    uint32_t bits = 0;
    for (size_t i = 0; i < vector->count && i < SHAPED_ELEMENTS; i++)
        if (!value_same(vector->items[i], VALUE_HOLE) && !value_is(vector->items[i], OBJECT_VECTOR))
            bits |= UINT32_C(1) << i;
    return value_of_number(bits);
}

Value pattern_key(Machine *machine, Value shape, Value value)
{
    const Vector *vector = value_as(value, OBJECT_VECTOR);
    if (shape.number == SHAPE_OF_PLAIN_VALUE)
        return vector ? VALUE_ABSENT : value;
    if (!vector)
        return VALUE_ABSENT;
    Value parts[SHAPED_ELEMENTS + 1];
    size_t count = 0;
    for (uint32_t bits = (uint32_t)shape.number; bits; bits &= bits - 1) {
        size_t i = (size_t)__builtin_ctz(bits);
        if (i >= vector->count || value_is(vector->items[i], OBJECT_VECTOR))
            return VALUE_ABSENT;
        parts[count++] = vector->items[i];
    }
    parts[count++] = value_of_number((double)vector->count);
    return value_of_object(vector_of(machine, parts, count));
}
