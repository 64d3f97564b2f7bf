// Named streams, and the distributions that take numbers as their parameters.
#include <float.h>
#include <math.h>

#include "common/number.h"
#include "node/library/draw.h"
#include "node/library/variates.h"

static double within(Machine *machine, const Value *arguments, size_t index, double least,
                     double most, const char *expected)
{
    // Anything but a number is a NaN, and fails both comparisons.
    double number = arguments[index].number;
    if (UNLIKELY(!(number >= least && number <= most)))
        argument_refuse(machine, arguments, index, expected);
    return number;
}

static double any_finite(Machine *machine, const Value *arguments, size_t index)
{
    return within(machine, arguments, index, -DBL_MAX, DBL_MAX, "a finite number");
}

static double not_negative(Machine *machine, const Value *arguments, size_t index)
{
    return within(machine, arguments, index, 0, DBL_MAX, "a finite number, 0 or more");
}

static double positive(Machine *machine, const Value *arguments, size_t index)
{
    return within(machine, arguments, index, DBL_TRUE_MIN, DBL_MAX, "a finite number above 0");
}

static double probability(Machine *machine, const Value *arguments, size_t index)
{
    return within(machine, arguments, index, 0, 1, "a number from 0 to 1");
}

// Both arguments are numbers, and the first may not exceed the second.
static void require_order(Machine *machine, const Value *arguments, size_t lower, size_t upper)
{
    if (LIKELY(arguments[lower].number <= arguments[upper].number))
        return;
    const Builtin *builtin = machine->builtin;
    machine_fail(machine, "'%.*s' of %.*s must not be above '%.*s', but %s is above %s",
                 BYTES_FORMAT(builtin->parameters[lower]), BYTES_FORMAT(builtin->name),
                 BYTES_FORMAT(builtin->parameters[upper]),
                 number_text(arguments[lower].number).text,
                 number_text(arguments[upper].number).text);
}

static Value chance_stream(Machine *machine, const Value *arguments)
{
    Text *name = argument_text(machine, arguments, 0);
    if (!value_is(machine->library[SLOT_STREAMS], OBJECT_RECORD))
        machine->library[SLOT_STREAMS] = value_of_object(record_new(machine, 0));
    Record *streams = value_object(machine->library[SLOT_STREAMS]);
    Value known = record_get(machine, streams, arguments[0]);
    if (!value_is_absent(known))
        return known;

    // Deriving twice keeps it apart from the processes of a procedure with the same name.
    uint64_t family = stream_derive(machine->key, 0);
    NamedStream *named = heap_new_object(machine, OBJECT_STREAM, sizeof *named);
    named->name = arguments[0];
    named->stream = stream_of_key(stream_derive(family, stream_label(name->bytes)));
    record_set(machine, streams, named->name, value_of_object(named));
    return value_of_object(named);
}

static Value chance_uniform(Machine *machine, const Value *arguments)
{
    double low = any_finite(machine, arguments, 0);
    double high = any_finite(machine, arguments, 1);
    require_order(machine, arguments, 0, 1);
    return value_of_number(variate_uniform(draw_bits(machine, arguments, 2), low, high));
}

// The interpreter has its own copy of this product.
static Value chance_exponential(Machine *machine, const Value *arguments)
{
    double mean = not_negative(machine, arguments, 0);
    return value_of_number(mean * stream_exponential(draw_bits(machine, arguments, 1)));
}

static Value chance_normal(Machine *machine, const Value *arguments)
{
    double mean = any_finite(machine, arguments, 0);
    double sd = not_negative(machine, arguments, 1);
    double low = -INFINITY;
    double high = INFINITY;
    if (argument_given(arguments, 2))
        low = within(machine, arguments, 2, -INFINITY, DBL_MAX, "a number below infinity");
    if (argument_given(arguments, 3))
        high = within(machine, arguments, 3, -DBL_MAX, INFINITY, "a number above -infinity");
    if (low > high)
        require_order(machine, arguments, 2, 3);
    if (sd == 0 && (mean < low || mean > high))
        argument_refuse(machine, arguments, 1,
                        mean < low ? "above 0 when 'mean' is below 'min'"
                                   : "above 0 when 'mean' is above 'max'");
    uint64_t bits = draw_bits(machine, arguments, 4);
    return value_of_number(variate_bounded_normal(bits, mean, sd, low, high));
}

static Value chance_lognormal(Machine *machine, const Value *arguments)
{
    double mean = positive(machine, arguments, 0);
    double sd = not_negative(machine, arguments, 1);
    return value_of_number(variate_lognormal(draw_bits(machine, arguments, 2), mean, sd));
}

static Value draw_three_point(Machine *machine, const Value *arguments,
                              double (*variate)(uint64_t, double, double, double))
{
    double low = any_finite(machine, arguments, 0);
    double mode = any_finite(machine, arguments, 1);
    double high = any_finite(machine, arguments, 2);
    require_order(machine, arguments, 0, 2);
    require_order(machine, arguments, 0, 1);
    require_order(machine, arguments, 1, 2);
    return value_of_number(variate(draw_bits(machine, arguments, 3), low, mode, high));
}

static Value chance_triangular(Machine *machine, const Value *arguments)
{
    return draw_three_point(machine, arguments, variate_triangular);
}

static Value chance_pert(Machine *machine, const Value *arguments)
{
    return draw_three_point(machine, arguments, variate_pert);
}

static Value draw_two_positive(Machine *machine, const Value *arguments,
                               double (*variate)(uint64_t, double, double))
{
    double first = positive(machine, arguments, 0);
    double second = positive(machine, arguments, 1);
    return value_of_number(variate(draw_bits(machine, arguments, 2), first, second));
}

static Value chance_gamma(Machine *machine, const Value *arguments)
{
    return draw_two_positive(machine, arguments, variate_gamma);
}

static Value chance_weibull(Machine *machine, const Value *arguments)
{
    return draw_two_positive(machine, arguments, variate_weibull);
}

static Value chance_beta(Machine *machine, const Value *arguments)
{
    return draw_two_positive(machine, arguments, variate_beta);
}

static Value chance_erlang(Machine *machine, const Value *arguments)
{
    double stages = argument_whole(machine, arguments, 0, 1, "a whole number, 1 or more");
    double mean = not_negative(machine, arguments, 1);
    double total = variate_gamma(draw_bits(machine, arguments, 2), stages, 1);
    return value_of_number(total / stages * mean);
}

static Value chance_poisson(Machine *machine, const Value *arguments)
{
    double mean = not_negative(machine, arguments, 0);
    return value_of_number(variate_poisson(draw_bits(machine, arguments, 1), mean));
}

static Value chance_binomial(Machine *machine, const Value *arguments)
{
    double trials = argument_whole(machine, arguments, 0, 0, "a whole number, 0 or more");
    double chance = probability(machine, arguments, 1);
    return value_of_number(variate_binomial(draw_bits(machine, arguments, 2), trials, chance));
}

// Beyond 2^53, not every whole number is a value.
static int64_t face(Machine *machine, const Value *arguments, size_t index)
{
    double number = arguments[index].number;
    if (UNLIKELY(!(fabs(number) <= 0x1p53) || number != (double)(int64_t)number))
        argument_refuse(machine, arguments, index,
                        fabs(number) > 0x1p53 ? "a whole number from -2^53 to 2^53"
                                              : "a whole number");
    return (int64_t)number;
}

static Value chance_dice(Machine *machine, const Value *arguments)
{
    int64_t low = face(machine, arguments, 0);
    int64_t high = face(machine, arguments, 1);
    require_order(machine, arguments, 0, 1);
    uint64_t index = variate_index(draw_bits(machine, arguments, 2), (uint64_t)(high - low) + 1);
    return value_of_number((double)(low + (int64_t)index));
}

static Value chance_chance(Machine *machine, const Value *arguments)
{
    double chance = probability(machine, arguments, 0);
    return value_of_truth(stream_fraction(draw_bits(machine, arguments, 1)) < chance);
}

static const BuiltinDefinition BUILTINS[] = {
    {"stream(name)",
     "The random stream of that name, to give to any draw as `stream:`. Its numbers depend only "
     "on the seed, the replication and the name, whichever processes draw them.",
     chance_stream, BUILTIN_ACTS},
    {"uniform(low, high, stream: none)", "A number from `low` to `high`, all equally likely.",
     chance_uniform, BUILTIN_ACTS},
    {"exponential(mean, stream: none)",
     "The time between events that happen at random. It takes the mean time, not the rate.",
     chance_exponential, BUILTIN_ACTS},
    {"normal(mean, sd, min: -infinity, max: infinity, stream: none)",
     "A number from the bell curve, redrawn while it is below `min` or above `max`. `mean` and "
     "`sd` describe the curve before it is cut; use `min: 0` for a duration.",
     chance_normal, BUILTIN_ACTS},
    {"lognormal(mean, sd, stream: none)",
     "A positive number with a long right tail, such as a length of stay. `mean` and `sd` are "
     "those of the number itself, not of its logarithm.",
     chance_lognormal, BUILTIN_ACTS},
    {"triangular(low, mode, high, stream: none)",
     "A number from `low` to `high`, most likely near `mode`. Its mean is "
     "`(low + mode + high) / 3`.",
     chance_triangular, BUILTIN_ACTS},
    {"pert(low, mode, high, stream: none)",
     "Like `triangular`, but rounded, with less weight near the ends. Its mean is "
     "`(low + 4 * mode + high) / 6`.",
     chance_pert, BUILTIN_ACTS},
    {"gamma(shape, scale, stream: none)",
     "A positive number with the mean `shape * scale` and the variance `shape * scale ^ 2`.",
     chance_gamma, BUILTIN_ACTS},
    {"erlang(k, mean, stream: none)",
     "The total time of `k` exponential stages. `mean` is that of the total.", chance_erlang,
     BUILTIN_ACTS},
    {"weibull(shape, scale, stream: none)",
     "A time to failure. The risk grows with age if `shape` is above 1, and falls if it is below; "
     "63% of the times are less than `scale`.",
     chance_weibull, BUILTIN_ACTS},
    {"beta(a, b, stream: none)", "A proportion from 0 to 1, with the mean `a / (a + b)`.",
     chance_beta, BUILTIN_ACTS},
    {"poisson(mean, stream: none)", "How many random events happen when `mean` are expected.",
     chance_poisson, BUILTIN_ACTS},
    {"binomial(n, p, stream: none)", "How many of `n` trials succeed, each with the chance `p`.",
     chance_binomial, BUILTIN_ACTS},
    {"dice(low, high, stream: none)",
     "A whole number from `low` to `high`, both included, all equally likely.", chance_dice,
     BUILTIN_ACTS},
    {"chance(p, stream: none)", "True with the chance `p`, from 0 to 1, and otherwise false.",
     chance_chance, BUILTIN_ACTS},
};

const LibrarySubject chance_subject = {"Chance", BUILTINS, COUNT_OF(BUILTINS), NULL};
