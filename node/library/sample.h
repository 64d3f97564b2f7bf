// Vectors of numbers as the arguments of built-ins, and their quantiles.
#pragma once

#include "node/library/builtins.h"

typedef enum { SAMPLE_ANY, SAMPLE_FINITE, SAMPLE_WEIGHTS } SampleKind;

// Fails, naming the first element at fault, unless the argument is a vector of such numbers.
// Weights are finite and not negative.
const Vector *argument_sample(Machine *machine, const Value *arguments, size_t index,
                              SampleKind kind);

// The rest take at least one number.
void sample_sort(const Vector *sample, Value *sorted);

// Interpolates between the order statistics, as R does by default. A NaN comes only from between
// the two infinities.
double sample_sorted_quantile(const Value *sorted, size_t count, double share);

// The same number, without sorting, in time proportional to the count.
double sample_quantile(Machine *machine, const Vector *sample, double share);
