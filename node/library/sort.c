// A merge sort. The C library's would not do: a comparison may fail and leave by longjmp.
#include "node/library/sort.h"

#include "node/machine/compare.h"
#include "node/machine/machine.h"
#include "node/machine/show.h"

static void check_keys(Machine *machine, const Vector *keys, bool are_items)
{
    for (size_t i = 0; i < keys->count; i++) {
        Value key = keys->items[i];
        if (!value_is_number(key) && !value_is(key, OBJECT_TEXT) && !value_is(key, OBJECT_VECTOR))
            machine_fail(machine, "sort orders numbers, texts or vectors, but %s %zu is %s%s",
                         are_items ? "element" : "the key of element", i + 1,
                         value_describe(machine, key).text,
                         are_items ? "; say what to order by, as in sort(v, key: ':x. x.age')"
                                   : "");
    }
}

static bool precedes(Machine *machine, Value left, Value right)
{
    if (value_is_number(left) && value_is_number(right))
        return left.number < right.number;
    return values_order(machine, left, right) < 0;
}

// Both arrays start with the same fields. `sorted` ends in order, and `spare` in any state.
// NOLINTNEXTLINE(misc-no-recursion): the depth is the logarithm of the count.
static void merge_sort(Machine *machine, Field *sorted, Field *spare, size_t count)
{
    if (count < 2)
        return;
    size_t half = count / 2;
    merge_sort(machine, spare, sorted, half);
    merge_sort(machine, spare + half, sorted + half, count - half);
    for (size_t left = 0, right = half, i = 0; i < count; i++) {
        bool takes_right =
            left == half || (right < count && precedes(machine, spare[right].key, spare[left].key));
        sorted[i] = spare[takes_right ? right++ : left++];
    }
    machine_spend(machine, count);
}

// The memory belongs to an empty vector, so that a failure cannot leak it.
static Field *borrow_fields(Machine *machine, size_t count)
{
    return (Field *)vector_new(machine, count * (sizeof(Field) / sizeof(Value)))->items;
}

void sort_in_place(Machine *machine, Vector *items, const Vector *keys)
{
    size_t count = items->count;
    check_keys(machine, keys ? keys : items, !keys);
    if (count < 2)
        return;
    Field *sorted = borrow_fields(machine, 2 * count);
    Field *spare = sorted + count;
    for (size_t i = 0; i < count; i++)
        sorted[i] = spare[i] = (Field){(keys ? keys : items)->items[i], items->items[i]};
    merge_sort(machine, sorted, spare, count);
    for (size_t i = 0; i < count; i++)
        items->items[i] = sorted[i].value;
}
