// The distributions of whole numbers.
//
// Small counts are found by inversion, and large ones by Hörmann's transformed rejection (PTRS and
// BTRS, 1993). Chances are worked out from a count's distance to the mean, in the manner of Loader
// (2000): the usual differences of log-factorials have no digits left by a mean of 1e14.
#include "node/library/variates.h"

#include "node/library/arithmetic.h"
#include "node/machine/stream.h"

// Up to this mean inversion is about as quick, and it keeps scenarios exactly in step.
static const double INVERSION_LIMIT = 30;

// Lemire (2019): the high half of a product, redrawn in the few cases that would make it uneven.
uint64_t variate_index(uint64_t bits, uint64_t count)
{
    for (Stream more = stream_of_key(bits);; bits = stream_next(&more)) {
        unsigned __int128 product = (unsigned __int128)bits * count;
        if (LIKELY((uint64_t)product >= count) || (uint64_t)product >= -count % count)
            return (uint64_t)(product >> 64);
    }
}

// `chance` is that of 0. That of k + 1 is that of k times (`growth` - k `decline`) / (k + 1).
static double invert(uint64_t bits, double chance, double growth, double decline)
{
    double target = stream_fraction(bits);
    double total = chance;
    int count = 0;
    while (total <= target) {
        chance *= (growth - count * decline) / (count + 1);
        // Rounding can leave the chances just short of 1.
        if (total + chance == total)
            break;
        total += chance;
        count++;
    }
    return count;
}

// The logarithm of the Poisson chance of `count`. Its `excess` over the mean comes separately,
// since it stays exact where the count itself is rounded.
static double log_poisson(double mean, double count, double excess)
{
    if (count < 18) {
        double factorial = 1;
        for (int factor = 2; factor <= (int)count; factor++)
            factorial *= factor;
        return count * elementary_log(mean) - mean - elementary_log(factorial);
    }
    double t = excess / mean;
    double deviance = t > -0.5 ? excess * t + count * log1p_remainder(t, 1)
                               : count * elementary_log(count / mean) - excess;
    double r = 1 / (count * count);
    double stirling = (1.0 / 12 - r * (1.0 / 360 - r * (1.0 / 1260 - r / 1680))) / count;
    return -deviance - stirling - elementary_log(sqrt(2 * M_PI) * sqrt(count));
}

// A curve that lies just above a distribution's chances. The letters are Hörmann's.
typedef struct {
    double a;
    double b;
    double shift; // Of its centre, from the whole part of the mean.
    double safe;  // Away from the tails, any height up to this is under the chances.
} Hat;

typedef struct {
    double offset; // From the whole part of the mean.
    double height; // Of a point under the hat, before the hat is scaled to the distribution.
    bool is_safe;
} Candidate;

static Candidate propose(const Hat *hat, uint64_t bits, Stream *more)
{
    // Odd multiples of 2^-53, so that it is symmetric and never reaches either end.
    double u = stream_fraction(bits | 1 << 11) - 0.5;
    double v = 1 - stream_fraction(stream_next(more));
    double margin = 0.5 - fabs(u);
    double spread = hat->a / margin;
    return (Candidate){
        .offset = floor((2 * spread + hat->b) * u + hat->shift),
        .height = v / (spread / margin + hat->b),
        .is_safe = margin >= 0.07 && v <= hat->safe,
    };
}

// With the published constants the hat dips under the chances, by up to 0.5% at means near 30, and
// the safe height rises above them. So here the hat is 1% higher and the safe height 2% lower.
double variate_poisson(uint64_t bits, double mean)
{
    if (mean < INVERSION_LIMIT)
        return invert(bits, elementary_exp(-mean), mean, 0);
    double whole = floor(mean);
    double part = mean - whole;
    double b = 0.931 + 2.53 * sqrt(mean);
    Hat hat = {-0.059 + 0.02483 * b, b, part + 0.43, 0.909 - 3.55 / (b - 2)};
    for (Stream more = stream_of_key(bits);; bits = stream_next(&more)) {
        Candidate candidate = propose(&hat, bits, &more);
        double count = whole + candidate.offset;
        if (candidate.is_safe)
            return count;
        double height = candidate.height * (1.135 + 1.145 / (b - 3.4));
        if (count >= 0 &&
            elementary_log(height) <= log_poisson(mean, count, candidate.offset - part))
            return count;
    }
}

// But for a constant, a binomial chance is that of its successes and failures as Poisson counts.
static double log_binomial(double trials, double mean, double offset)
{
    double whole = floor(mean);
    double excess = offset - (mean - whole);
    return log_poisson(mean, whole + offset, excess) +
           log_poisson(trials - mean, trials - whole - offset, -excess);
}

// For a chance of a half at most.
static double rarer_outcomes(uint64_t bits, double trials, double chance)
{
    double mean = trials * chance;
    if (mean < INVERSION_LIMIT) {
        double odds = chance / (1 - chance);
        double of_none = elementary_exp(trials * elementary_log1p(-chance));
        return invert(bits, of_none, trials * odds, odds);
    }
    double whole = floor(mean);
    double part = mean - whole;
    double sd = sqrt(mean * (1 - chance));
    double b = 1.15 + 2.53 * sd;
    Hat hat = {-0.0873 + 0.0248 * b + 0.01 * chance, b, part + 0.5, 0.92 - 4.2 / b};
    for (Stream more = stream_of_key(bits);; bits = stream_next(&more)) {
        Candidate candidate = propose(&hat, bits, &more);
        double count = whole + candidate.offset;
        if (candidate.is_safe)
            return count;
        if (count < 0 || count > trials)
            continue;
        double at_mode = log_binomial(trials, mean, floor(part + chance));
        double height = candidate.height * (2.83 + 5.1 / b) * sd;
        if (elementary_log(height) <= log_binomial(trials, mean, candidate.offset) - at_mode)
            return count;
    }
}

double variate_binomial(uint64_t bits, double trials, double chance)
{
    // Turning the bits over as well keeps a high draw high as the chance passes a half.
    if (chance > 0.5)
        return trials - rarer_outcomes(~bits, trials, 1 - chance);
    return rarer_outcomes(bits, trials, chance);
}
