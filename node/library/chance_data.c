// The draws that take their shape from a vector.
#include <float.h>
#include <math.h>

#include "node/library/digest.h"
#include "node/library/draw.h"
#include "node/library/sample.h"
#include "node/library/variates.h"

static Vector *some_elements(Machine *machine, const Value *arguments, size_t index)
{
    Vector *vector = value_as(arguments[index], OBJECT_VECTOR);
    if (UNLIKELY(!vector))
        argument_refuse(machine, arguments, index, "a vector");
    if (UNLIKELY(!vector->count))
        machine_fail(machine, "'%.*s' of %.*s is empty, so there is nothing to draw from",
                     BYTES_FORMAT(machine->builtin->parameters[index]),
                     BYTES_FORMAT(machine->builtin->name));
    return vector;
}

static void fill_running_totals(Machine *machine, const Value *arguments, size_t index,
                                Value *totals)
{
    const Vector *weights = argument_sample(machine, arguments, index, SAMPLE_WEIGHTS);
    double total = 0;
    for (size_t i = 0; i < weights->count; i++) {
        total += weights->items[i].number;
        totals[i].number = total;
    }
}

typedef struct {
    double total;
    const Value *running_totals; // NULL if they are not kept.
} Weights;

// Checks and adds up an argument that is a vector with some elements.
static inline Weights weigh(Machine *machine, const Value *arguments, size_t index)
{
    const Vector *weights = value_object(arguments[index]);
    if (UNLIKELY(weights->count > DIGEST_SHORT_COUNT)) {
        const Value *totals =
            digest_of(machine, arguments, index, DIGEST_RUNNING_TOTALS, fill_running_totals);
        if (totals)
            return (Weights){totals[weights->count - 1].number, totals};
        machine_spend(machine, weights->count);
    }
    // Whatever is negative or no number has its top bit set, so one test covers all the elements.
    double total = 0;
    uint64_t all_bits = 0;
    for (size_t i = 0; i < weights->count; i++) {
        total += weights->items[i].number;
        all_bits |= weights->items[i].bits;
    }
    if (UNLIKELY(all_bits >> 63 || total > DBL_MAX))
        argument_sample(machine, arguments, index, SAMPLE_WEIGHTS);
    return (Weights){total, NULL};
}

// A point below `total`. Among the tiniest numbers a product would round too coarsely to be fair.
static double point_below(uint64_t bits, double total)
{
    if (UNLIKELY(total <= DBL_MIN))
        return (double)variate_index(bits, (uint64_t)(total / DBL_TRUE_MIN)) * DBL_TRUE_MIN;
    return stream_fraction(bits) * total;
}

// Both of these count the running totals that do not exceed `point`, which the last one does.
// Neither branches on the data, since no branch on a random number can be predicted.
static size_t count_by_adding(const Vector *weights, double point)
{
    size_t passed = 0;
    double total = 0;
    for (size_t i = 0; i + 1 < weights->count; i++) {
        total += weights->items[i].number;
        passed += total <= point;
    }
    return passed;
}

static size_t count_by_halving(const Value *totals, size_t count, double point)
{
    size_t passed = 0;
    for (; count > 1; count -= count / 2)
        passed += (totals[passed + count / 2 - 1].number <= point) * (count / 2);
    return passed;
}

static Value chance_pick(Machine *machine, const Value *arguments)
{
    const Vector *values = some_elements(machine, arguments, 0);
    if (!argument_given(arguments, 1))
        return values->items[variate_index(draw_bits(machine, arguments, 2), values->count)];

    const Vector *given = argument_object(machine, arguments, 1, OBJECT_VECTOR, "a vector");
    if (UNLIKELY(given->count != values->count))
        machine_fail(machine,
                     "'weights' of pick must have the same length as 'values', which is %zu, "
                     "not %zu",
                     values->count, given->count);
    Weights weights = weigh(machine, arguments, 1);
    if (UNLIKELY(weights.total == 0))
        machine_fail(machine, "'weights' of pick are all 0, so nothing can be picked");
    if (UNLIKELY(weights.total > DBL_MAX))
        machine_fail(machine, "'weights' of pick add up to infinity; scale them down");

    double point = point_below(draw_bits(machine, arguments, 2), weights.total);
    if (weights.running_totals)
        return values->items[count_by_halving(weights.running_totals, given->count, point)];
    return values->items[count_by_adding(given, point)];
}

static Value chance_shuffle(Machine *machine, const Value *arguments)
{
    const Vector *source = argument_vector(machine, arguments, 0);
    Stream more = stream_of_key(draw_bits(machine, arguments, 1));
    Vector *shuffled = vector_of(machine, source->items, source->count);
    for (size_t i = 1; i < shuffled->count; i++) {
        size_t place = variate_index(stream_next(&more), i + 1);
        shuffled->items[i] = shuffled->items[place];
        shuffled->items[place] = source->items[i];
    }
    return value_of_object(shuffled);
}

static void fill_sorted(Machine *machine, const Value *arguments, size_t index, Value *sorted)
{
    sample_sort(argument_sample(machine, arguments, index, SAMPLE_FINITE), sorted);
}

static Value chance_empirical(Machine *machine, const Value *arguments)
{
    const Vector *data = some_elements(machine, arguments, 0);
    const Value *sorted = digest_of(machine, arguments, 0, DIGEST_SORTED, fill_sorted);
    if (!sorted)
        argument_sample(machine, arguments, 0, SAMPLE_FINITE);
    double share = stream_fraction(draw_bits(machine, arguments, 1));
    return value_of_number(sorted ? sample_sorted_quantile(sorted, data->count, share)
                                  : sample_quantile(machine, data, share));
}

// How many periods, from the start of `period`, it takes for `expected` arrivals to be due.
static double periods_until(Machine *machine, const Vector *counts, double total, size_t period,
                            double expected)
{
    double skipped = 0;
    if (expected >= total) {
        double rest = fmod(expected, total);
        skipped = round((expected - rest) / total) * (double)counts->count;
        expected = rest;
    }
    size_t walked = 0;
    for (; expected >= counts->items[period].number; walked++) {
        expected -= counts->items[period].number;
        period = period + 1 < counts->count ? period + 1 : 0;
    }
    machine_spend(machine, walked);
    return skipped + (double)walked + expected / counts->items[period].number;
}

// The next arrival comes when the number expected from now on reaches an exponential variate.
static Value chance_next_arrival(Machine *machine, const Value *arguments)
{
    const Vector *counts = some_elements(machine, arguments, 0);
    double total = weigh(machine, arguments, 0).total;
    double width = arguments[1].number;
    if (!(width > 0 && width <= DBL_MAX))
        argument_refuse(machine, arguments, 1, "a finite number above 0");
    if (machine->now / width >= 0x1p50)
        argument_refuse(machine, arguments, 1, "long enough for the clock to tell periods apart");
    double expected = stream_exponential(draw_bits(machine, arguments, 2));
    if (total == 0)
        return value_of_number(INFINITY);

    double elapsed = fmod(machine->now, width);
    size_t period = (uint64_t)round((machine->now - elapsed) / width) % counts->count;
    double count = counts->items[period].number;
    double time_left = width - elapsed;
    double due_in_period = count * (time_left / width);
    if (expected < due_in_period)
        return value_of_number(expected / count * width);
    double periods = periods_until(machine, counts, total, (period + 1) % counts->count,
                                   expected - due_in_period);
    return value_of_number(time_left + periods * width);
}

static const BuiltinDefinition BUILTINS[] = {
    {"pick(values, weights: none, stream: none)",
     "One element of `values`. Each is as likely as its share of `weights`, which need not add up "
     "to 1; without them, all are equally likely.",
     chance_pick, BUILTIN_ACTS},
    {"shuffle(v, stream: none)", "A new vector with the elements of `v` in a random order.",
     chance_shuffle, BUILTIN_ACTS},
    {"empirical(data, stream: none)",
     "A number like those observed in `data`, interpolated between them: it is "
     "`quantile(data, uniform(0, 1))`. For only the observed values, use `pick`.",
     chance_empirical, BUILTIN_ACTS},
    {"next_arrival(counts, width, stream: none)",
     "The time from now to the next random arrival, when `counts[i]` are expected in the i-th "
     "period of length `width`. The periods repeat from time 0. If every count is 0, it is "
     "`infinity`.",
     chance_next_arrival, BUILTIN_ACTS},
};

const LibrarySubject chance_data_subject = {"Chance", BUILTINS, COUNT_OF(BUILTINS), NULL};
