// Small formulas that overflow or lose their digits if they are written in the obvious way.
#pragma once

#include <math.h>

#include "node/machine/elementary.h"

// The point a fraction of the way from `low` up to `high`, which are finite.
static inline double point_between(double low, double high, double fraction)
{
    double span = high - low;
    double point = isinf(span) ? low * (1 - fraction) + high * fraction : low + span * fraction;
    return point < high ? point : high;
}

// The inverse of `point_between`. `low` must be below `high`.
static inline double fraction_between(double low, double high, double point)
{
    double span = high - low;
    return isinf(span) ? (point / 2 - low / 2) / (high / 2 - low / 2) : (point - low) / span;
}

// What is left of log(1 + x) = x - x^2/2 + x^3/3 - ... without its first few terms.
static inline double log1p_remainder(double x, int terms)
{
    // Below this, subtracting would cancel most digits, and nine more terms give them all.
    const double small = 1.0 / 64;
    double head = 0;
    double power = x;
    for (int order = 1; order <= terms; order++) {
        head += power / order;
        power *= -x;
    }
    if (fabs(x) >= small)
        return elementary_log1p(x) - head;
    double series = 0;
    for (int order = terms + 9; order > terms; order--)
        series = 1.0 / order - x * series;
    return power * series;
}
