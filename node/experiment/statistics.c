#include "node/experiment/statistics.h"

#include <math.h>
#include <sleef.h>

// Beyond this, the first term that the expansion leaves out is too small for a double to show.
enum { LAST_SUMMED_DEGREES = 500 };

static const double NORMAL_QUANTILE = 1.959963984540054;

void moments_add(Moments *self, double value)
{
    double sum = self->sum + value;
    self->sum_error +=
        fabs(self->sum) >= fabs(value) ? (self->sum - sum) + value : (value - sum) + self->sum;
    self->sum = sum;
    double step = value - self->running_mean;
    self->running_mean += step / (double)++self->count;
    self->squares += step * (value - self->running_mean);
}

// The sum gives counts a mean like 229.58 where the running mean gives 229.57999999999993. The
// running mean is exact for values that never vary, and cannot overflow.
static double mean_of(const Moments *self)
{
    if (!isfinite(self->sum))
        return isfinite(self->running_mean) ? self->running_mean : self->sum;
    if (self->squares == 0)
        return self->running_mean;
    return (self->sum + self->sum_error) / (double)self->count;
}

Estimate moments_estimate(const Moments *self)
{
    Estimate estimate = {self->count, self->count ? mean_of(self) : NAN, NAN, NAN};
    if (self->count > 1 && isfinite(self->squares)) {
        estimate.sd = sqrt(self->squares / (double)(self->count - 1));
        estimate.half_width =
            student_t95(self->count - 1) * estimate.sd / sqrt((double)self->count);
    }
    return estimate;
}

// The chance of lying between -t and t. For whole degrees of freedom it is a finite sum
// (Abramowitz and Stegun, 26.7.3 and 26.7.4).
static double central_chance(double t, unsigned degrees)
{
    double cosine_squared = degrees / (degrees + t * t);
    double sine = t / sqrt(degrees + t * t);
    double sum = 0;
    double term = 1;
    for (unsigned k = 2 + degrees % 2; k <= degrees; k += 2) {
        sum += term;
        term *= cosine_squared * (k - 1) / k;
    }
    if (degrees % 2 == 0)
        return sine * sum;
    double angle = Sleef_cinz_atand1_u10purec(t / sqrt(degrees));
    return (angle + sine * sqrt(cosine_squared) * sum) * M_2_PI;
}

static double solve_by_halving(unsigned degrees)
{
    double low = NORMAL_QUANTILE;
    double high = 13;
    for (;;) {
        double middle = (low + high) / 2;
        if (middle == low || middle == high)
            return middle;
        *(central_chance(middle, degrees) < 0.95 ? &low : &high) = middle;
    }
}

// Fisher's expansion in powers of 1 / degrees.
static double expand(double degrees)
{
    const double z = NORMAL_QUANTILE;
    const double s = z * z;
    const double terms[] = {
        (s + 1) / 4,
        ((5 * s + 16) * s + 3) / 96,
        (((3 * s + 19) * s + 17) * s - 15) / 384,
        ((((79 * s + 776) * s + 1482) * s - 1920) * s - 945) / 92160,
        (((((27 * s + 339) * s + 930) * s - 1782) * s - 765) * s + 17955) / 368640,
    };
    double correction = 0;
    for (int i = 4; i >= 0; i--)
        correction = (correction + terms[i]) / degrees;
    return z + z * correction;
}

double student_t95(uint64_t degrees_of_freedom)
{
    static _Thread_local double solved[LAST_SUMMED_DEGREES + 1];
    if (degrees_of_freedom > LAST_SUMMED_DEGREES)
        return expand((double)degrees_of_freedom);
    if (solved[degrees_of_freedom] == 0)
        solved[degrees_of_freedom] = solve_by_halving((unsigned)degrees_of_freedom);
    return solved[degrees_of_freedom];
}
