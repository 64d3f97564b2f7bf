#include "node/library/sample.h"

#include <float.h>
#include <stdlib.h>

#include "node/library/arithmetic.h"
#include "node/library/variates.h"

static const struct {
    double least;
    double most;
    const char *expected;
} KINDS[] = {
    [SAMPLE_ANY] = {-INFINITY, INFINITY, "numbers"},
    [SAMPLE_FINITE] = {-DBL_MAX, DBL_MAX, "finite numbers"},
    [SAMPLE_WEIGHTS] = {0, DBL_MAX, "finite numbers, 0 or more"},
};

const Vector *argument_sample(Machine *machine, const Value *arguments, size_t index,
                              SampleKind kind)
{
    if (!value_is(arguments[index], OBJECT_VECTOR))
        argument_refuse(machine, arguments, index, "a vector of numbers");
    const Vector *sample = argument_vector(machine, arguments, index);
    for (size_t i = 0; i < sample->count; i++) {
        Value element = sample->items[i];
        if (LIKELY(element.number >= KINDS[kind].least && element.number <= KINDS[kind].most))
            continue;
        const Builtin *builtin = machine->builtin;
        machine_fail(machine, "'%.*s' of %.*s must hold only %s, but element %zu is %s",
                     BYTES_FORMAT(builtin->parameters[index]), BYTES_FORMAT(builtin->name),
                     KINDS[kind].expected, i + 1, value_describe(machine, element).text);
    }
    return sample;
}

// Adding 0 turns -0 into 0, so that it cannot matter which of two equal numbers comes first.
static void copy_numbers(const Vector *sample, Value *copy)
{
    for (size_t i = 0; i < sample->count; i++)
        copy[i].number = sample->items[i].number + 0.0;
}

static int compare_numbers(const void *left, const void *right)
{
    double a = ((const Value *)left)->number;
    double b = ((const Value *)right)->number;
    return (a > b) - (a < b);
}

void sample_sort(const Vector *sample, Value *sorted)
{
    copy_numbers(sample, sorted);
    qsort(sorted, sample->count, sizeof *sorted, compare_numbers);
}

double sample_sorted_quantile(const Value *sorted, size_t count, double share)
{
    double position = share * (double)(count - 1);
    size_t rank = (size_t)position;
    double fraction = position - (double)rank;
    double low = sorted[rank].number;
    if (fraction == 0)
        return low;
    double high = sorted[rank + 1].number;
    return isinf(low) || isinf(high) ? low + high : point_between(low, high, fraction);
}

// Hoare's selection: puts the number of that rank in its place, with none greater before it and
// none less after. Scattered pivots keep it quick on sorted and patterned data.
static void select_rank(Value *numbers, size_t count, ptrdiff_t rank)
{
    Stream pivots = stream_of_key(count);
    ptrdiff_t first = 0;
    ptrdiff_t last = (ptrdiff_t)count - 1;
    while (first < last) {
        uint64_t chosen = variate_index(stream_next(&pivots), (uint64_t)(last - first) + 1);
        double pivot = numbers[first + (ptrdiff_t)chosen].number;
        ptrdiff_t left = first;
        ptrdiff_t right = last;
        while (left <= right) {
            while (numbers[left].number < pivot)
                left++;
            while (numbers[right].number > pivot)
                right--;
            if (left <= right) {
                Value moved = numbers[left];
                numbers[left++] = numbers[right];
                numbers[right--] = moved;
            }
        }
        if (rank > right)
            first = left;
        if (rank < left)
            last = right;
    }
}

double sample_quantile(Machine *machine, const Vector *sample, double share)
{
    size_t count = sample->count;
    Value *numbers = heap_allocate(machine, count * sizeof *numbers);
    copy_numbers(sample, numbers);
    // Only the two numbers on either side of the quantile need to be in their places.
    size_t rank = (size_t)(share * (double)(count - 1));
    select_rank(numbers, count, (ptrdiff_t)rank);
    select_rank(numbers + rank + 1, count - rank - 1, 0);
    double quantile = sample_sorted_quantile(numbers, count, share);
    heap_free(machine, numbers, count * sizeof *numbers);
    return quantile;
}
