// The one rule for where `a to b by s` ends.
#pragma once

#include <math.h>

// It may be infinite. It is NaN if any of the three is not a number.
static inline double range_length(double from, double last, double step)
{
    double count = floor((last - from) / step + 1e-9) + 1;
    return count < 0 ? 0 : count;
}
