// Means and their 95% Student intervals, with the same bits on every host.
#pragma once

#include <stdint.h>

// Of a sample, which is empty when these are zeroed. Values must be added in one order for the bits
// to repeat.
typedef struct {
    uint64_t count;
    double sum;
    double sum_error;    // What rounding has left out of `sum`.
    double running_mean; // With `squares`, as in Welford's method.
    double squares;
} Moments;

void moments_add(Moments *self, double value);

// What the sample is too small to tell is NaN.
typedef struct {
    uint64_t count;
    double mean;
    double sd;
    double half_width;
} Estimate;

Estimate moments_estimate(const Moments *self);

// The t with 95% of Student's distribution between -t and t, to 12 digits or better.
double student_t95(uint64_t degrees_of_freedom);
