// Functions of a number, and summaries of many. None may give a NaN, which is not a value.
#include <float.h>
#include <math.h>

#include "node/library/rounding.h"
#include "node/library/sample.h"
#include "node/machine/compare.h"
#include "node/machine/elementary.h"

// No number has a digit this far from the point, on either side.
enum { PLACE_LIMIT = 400 };

static Value numbers_abs(Machine *machine, const Value *arguments)
{
    return value_of_number(fabs(argument_number(machine, arguments, 0)));
}

static Value numbers_sqrt(Machine *machine, const Value *arguments)
{
    if (!(arguments[0].number >= 0))
        argument_refuse(machine, arguments, 0, "a number, 0 or more");
    return value_of_number(sqrt(arguments[0].number));
}

static Value numbers_ln(Machine *machine, const Value *arguments)
{
    if (!(arguments[0].number > 0))
        argument_refuse(machine, arguments, 0, "a number above 0");
    return value_of_number(elementary_log(arguments[0].number));
}

static Value numbers_exp(Machine *machine, const Value *arguments)
{
    double x = argument_number(machine, arguments, 0);
    // This is how a program writes e, and SLEEF is a unit out in its last place.
    return value_of_number(x == 1 ? M_E : elementary_exp(x));
}

static double angle(Machine *machine, const Value *arguments)
{
    if (!isfinite(arguments[0].number))
        argument_refuse(machine, arguments, 0, "a finite number");
    return arguments[0].number;
}

static Value numbers_sin(Machine *machine, const Value *arguments)
{
    return value_of_number(elementary_sin(angle(machine, arguments)));
}

static Value numbers_cos(Machine *machine, const Value *arguments)
{
    return value_of_number(elementary_cos(angle(machine, arguments)));
}

static Value numbers_tan(Machine *machine, const Value *arguments)
{
    return value_of_number(elementary_tan(angle(machine, arguments)));
}

static Value numbers_atan(Machine *machine, const Value *arguments)
{
    return value_of_number(elementary_atan(argument_number(machine, arguments, 0)));
}

static Value numbers_floor(Machine *machine, const Value *arguments)
{
    return value_of_number(floor(argument_number(machine, arguments, 0)));
}

static Value numbers_ceil(Machine *machine, const Value *arguments)
{
    return value_of_number(ceil(argument_number(machine, arguments, 0)));
}

static int places(Machine *machine, const Value *arguments)
{
    double digits = argument_whole(machine, arguments, 1, -DBL_MAX, "a whole number");
    return fabs(digits) > PLACE_LIMIT ? (int)copysign(PLACE_LIMIT, digits) : (int)digits;
}

static Value numbers_round(Machine *machine, const Value *arguments)
{
    double x = argument_number(machine, arguments, 0);
    int digits = argument_given(arguments, 1) ? places(machine, arguments) : 0;
    return value_of_number(rounding_to_places(x, digits));
}

static Value numbers_fixed(Machine *machine, const Value *arguments)
{
    double x = argument_number(machine, arguments, 0);
    int digits = places(machine, arguments);
    if (arguments[1].number > PLACE_LIMIT)
        argument_refuse(machine, arguments, 1, "400 at most");
    buffer_truncate(&machine->scratch, 0);
    rounding_append_fixed(&machine->scratch, x, digits);
    return value_of_bytes(machine, buffer_bytes(&machine->scratch));
}

// Of equals it gives the first. `direction` is 1 for the greatest and -1 for the least.
static Value most_extreme(Machine *machine, const Value *values, size_t count, int direction)
{
    Value best = values[0];
    // Starting with the first against itself refuses even a lone value that has no order.
    for (size_t i = 0; i < count; i++) {
        Value next = values[i];
        bool is_better = __builtin_isunordered(next.number, best.number)
                             ? values_order(machine, next, best) * (int64_t)direction > 0
                             : next.number * direction > best.number * direction;
        best = is_better ? next : best;
    }
    return best;
}

static Value extreme(Machine *machine, const Value *arguments, int direction)
{
    size_t count = 0;
    while (!value_is_absent(arguments[count]))
        count++;
    if (count > 1 || value_is_number(arguments[0]))
        return most_extreme(machine, arguments, count, direction);
    const char *name = direction > 0 ? "max" : "min";
    if (count == 0)
        machine_fail(machine, "%s needs several values, or a vector of them", name);
    const Vector *vector = argument_vector(machine, arguments, 0);
    if (!vector->count)
        machine_fail(machine, "%s of an empty vector has no answer; test its length first", name);
    return most_extreme(machine, vector->items, vector->count, direction);
}

static Value numbers_min(Machine *machine, const Value *arguments)
{
    return extreme(machine, arguments, -1);
}

static Value numbers_max(Machine *machine, const Value *arguments)
{
    return extreme(machine, arguments, 1);
}

// Neumaier's sum, which carries along what each addition rounds away.
typedef struct {
    double rounded;
    double lost;
} Sum;

static void sum_add(Sum *self, double term)
{
    double total = self->rounded + term;
    self->lost += fabs(self->rounded) >= fabs(term) ? self->rounded - total + term
                                                    : term - total + self->rounded;
    self->rounded = total;
}

static double sum_total(Sum self)
{
    return isfinite(self.rounded) ? self.rounded + self.lost : self.rounded;
}

// Of the numbers times `scale`, less `centre`.
static double sum_about(const Vector *sample, double scale, double centre)
{
    Sum sum = {0};
    for (size_t i = 0; i < sample->count; i++) {
        sum_add(&sum, sample->items[i].number * scale);
        sum_add(&sum, -centre);
    }
    return sum_total(sum);
}

// Of the numbers times `scale`. The second pass makes the mean of equal numbers that very number.
static double scaled_mean(const Vector *sample, double scale)
{
    double count = (double)sample->count;
    double mean = sum_about(sample, scale, 0) / count;
    return isfinite(mean) ? mean + sum_about(sample, scale, mean) / count : mean;
}

// Scaled by this, finite numbers cannot overflow on the way to their sum.
static const double SHRUNK = 0x1p-64;

static Value defined_result(Machine *machine, double number)
{
    if (isnan(number))
        machine_fail(machine, "%.*s has no answer for a vector with both infinity and -infinity",
                     BYTES_FORMAT(machine->builtin->name));
    return value_of_number(number);
}

static Value numbers_sum(Machine *machine, const Value *arguments)
{
    const Vector *sample = argument_sample(machine, arguments, 0, SAMPLE_ANY);
    double sum = sum_about(sample, 1, 0);
    return defined_result(machine, isfinite(sum) ? sum : sum_about(sample, SHRUNK, 0) / SHRUNK);
}

static Value numbers_mean(Machine *machine, const Value *arguments)
{
    const Vector *sample = argument_sample(machine, arguments, 0, SAMPLE_ANY);
    if (!sample->count)
        return VALUE_NONE;
    double mean = scaled_mean(sample, 1);
    return defined_result(machine, isfinite(mean) ? mean : scaled_mean(sample, SHRUNK) / SHRUNK);
}

// A power of two that brings the numbers to where their squares neither overflow nor vanish.
static double scale_for_squares(const Vector *sample)
{
    double largest = 0;
    for (size_t i = 0; i < sample->count; i++) {
        double size = fabs(sample->items[i].number);
        largest = size > largest ? size : largest;
    }
    if (largest > 0x1p400)
        return 0x1p-600;
    return largest < 0x1p-400 ? 0x1p600 : 1;
}

static Value numbers_sd(Machine *machine, const Value *arguments)
{
    const Vector *sample = argument_sample(machine, arguments, 0, SAMPLE_FINITE);
    if (sample->count < 2)
        return VALUE_NONE;
    double scale = scale_for_squares(sample);
    double mean = scaled_mean(sample, scale);
    Sum squares = {0};
    for (size_t i = 0; i < sample->count; i++) {
        double deviation = sample->items[i].number * scale - mean;
        sum_add(&squares, deviation * deviation);
    }
    return value_of_number(sqrt(sum_total(squares) / (double)(sample->count - 1)) / scale);
}

static Value numbers_quantile(Machine *machine, const Value *arguments)
{
    const Vector *sample = argument_sample(machine, arguments, 0, SAMPLE_ANY);
    double share = arguments[1].number;
    if (!(share >= 0 && share <= 1))
        argument_refuse(machine, arguments, 1, "a number from 0 to 1");
    if (!sample->count)
        return VALUE_NONE;
    return defined_result(machine, sample_quantile(machine, sample, share));
}

static const BuiltinDefinition BUILTINS[] = {
    {"abs(x)", "`x` without its sign.", numbers_abs, 0},
    {"sqrt(x)", "The square root of `x`, which must not be negative.", numbers_sqrt, 0},
    {"ln(x)", "The natural logarithm of `x`, which must be above 0.", numbers_ln, 0},
    {"exp(x)", "e to the power `x`.", numbers_exp, 0},
    {"sin(x)", "The sine of an angle in radians.", numbers_sin, 0},
    {"cos(x)", "The cosine of an angle in radians.", numbers_cos, 0},
    {"tan(x)", "The tangent of an angle in radians.", numbers_tan, 0},
    {"atan(x)", "The angle whose tangent is `x`, from `-pi / 2` to `pi / 2`.", numbers_atan, 0},
    {"floor(x)", "The greatest whole number that is not above `x`.", numbers_floor, 0},
    {"ceil(x)", "The least whole number that is not below `x`.", numbers_ceil, 0},
    {"round(x, digits: 0)",
     "`x` to that many decimal places, or with negative `digits` to tens, hundreds and so on. "
     "Halves, as they are shown, go away from zero: `round(2.675, 2)` is 2.68.",
     numbers_round, 0},
    {"fixed(x, digits)",
     "`x` rounded as by `round`, as a text with exactly that many decimal places, 400 at most: "
     "`fixed(2, 2)` is \"2.00\".",
     numbers_fixed, 0},
    {"min(values…)",
     "The least of several values, or of one vector's elements, as `<` orders them.", numbers_min,
     0},
    {"max(values…)",
     "The greatest of several values, or of one vector's elements, as `<` orders them.",
     numbers_max, 0},
    {"sum(v)", "The total of a vector of numbers; 0 if it is empty.", numbers_sum, 0},
    {"mean(v)", "The average of a vector of numbers; `none` if it is empty.", numbers_mean, 0},
    {"sd(v)",
     "The standard deviation of a vector of n numbers, dividing by n - 1; `none` if n is below 2.",
     numbers_sd, 0},
    {"quantile(v, p)",
     "The number that a share `p` of `v` lies below, interpolated as R and NumPy do by default; "
     "`none` if `v` is empty. `quantile(v, 0.5)` is the median.",
     numbers_quantile, 0},
};

const LibrarySubject numbers_subject = {"Numbers", BUILTINS, COUNT_OF(BUILTINS), NULL};
