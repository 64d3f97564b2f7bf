// The continuous distributions.
//
// A rejection method accepts a candidate with some chance exp(-cost). Here that is always done by
// asking whether an exponential variate exceeds the cost, since the ziggurat is many times quicker
// than an exponential or a logarithm.
#include "node/library/variates.h"

#include <pthread.h>
#include <stdatomic.h>

#include "node/library/arithmetic.h"
#include "node/machine/stream.h"

static bool survives(Stream *more, double cost)
{
    return stream_exponential(stream_next(more)) >= cost;
}

// `scale` times e to the `exponent`, even where the power alone is out of range.
static double scaled_exp(double scale, double exponent)
{
    if (UNLIKELY(fabs(exponent) > 700))
        return elementary_exp(elementary_log(scale) + exponent);
    return scale * elementary_exp(exponent);
}

double variate_uniform(uint64_t bits, double low, double high)
{
    return point_between(low, high, stream_fraction(bits));
}

// The ziggurat for one half of exp(-x^2 / 2), laid out as the exponential's is in stream.c. The
// tail's start and the area of each layer are Marsaglia and Tsang's, for 256 layers.
static const double TAIL_START = 3.6541528853610088;
static const double LAYER_AREA = 0.004928673233974655;

static ZigguratLayer layers[ZIGGURAT_LAYERS];
static double heights[ZIGGURAT_LAYERS + 1];
static atomic_bool is_built;

static void build_ziggurat(void)
{
    double width = LAYER_AREA / elementary_exp(-TAIL_START * TAIL_START / 2);
    for (size_t i = 0; i < ZIGGURAT_LAYERS; i++) {
        heights[i + 1] = i + 1 < ZIGGURAT_LAYERS ? heights[i] + LAYER_AREA / width : 1;
        double upper_width = i == 0 ? TAIL_START : sqrt(-2 * elementary_log(heights[i + 1]));
        layers[i].inner = (uint64_t)(upper_width / width * 0x1p53);
        layers[i].scale = width * 0x1p-53;
        width = upper_width;
    }
    atomic_store_explicit(&is_built, true, memory_order_release);
}

// How far a standard normal lies beyond `start`, given that it does, and by `width` at most. The
// candidates are exponential, at the rate that Robert (1995) shows to waste fewest.
static double normal_excess(Stream *more, double start, double width)
{
    double rate = start > 1e100 ? start : (start + sqrt(start * start + 4)) / 2;
    for (;;) {
        double excess = stream_exponential(stream_next(more)) / rate;
        double miss = excess - 1 / rate;
        if (excess <= width && survives(more, miss * miss / 2))
            return excess;
    }
}

static double half_normal(uint64_t bits)
{
    for (Stream more = stream_of_key(bits);; bits = stream_next(&more)) {
        size_t layer = bits % ZIGGURAT_LAYERS;
        double x = (double)(int64_t)(bits >> 11) * layers[layer].scale;
        if (LIKELY(bits >> 11 < layers[layer].inner))
            return x;
        if (layer == 0)
            return TAIL_START + normal_excess(&more, TAIL_START, INFINITY);
        double rise = stream_fraction(stream_next(&more)) * (heights[layer + 1] - heights[layer]);
        if (heights[layer] + rise < elementary_exp(-x * x / 2))
            return x;
    }
}

static double standard_normal(uint64_t bits)
{
    static pthread_once_t once = PTHREAD_ONCE_INIT;
    if (UNLIKELY(!atomic_load_explicit(&is_built, memory_order_acquire)))
        pthread_once(&once, build_ziggurat);
    // The sign is the bit above those that choose the layer. A branch on it would be mispredicted.
    Value x = value_of_number(half_normal(bits));
    x.bits |= (bits / ZIGGURAT_LAYERS) << 63;
    return x.number;
}

double variate_normal(uint64_t bits, double mean, double sd)
{
    return mean + sd * standard_normal(bits);
}

// How many deviations `high` lies above `low`.
static double deviations(double low, double high, double sd)
{
    double span = high - low;
    return isinf(span) ? (high / 2 - low / 2) / sd * 2 : span / sd;
}

// For bounds on either side of the mean. Either method accepts about half its candidates or more.
static double normal_across_mean(Stream *more, double mean, double sd, double low, double high)
{
    bool is_narrow = deviations(low, high, sd) < 2.5;
    for (;;) {
        if (is_narrow) {
            double x = variate_uniform(stream_next(more), low, high);
            double z = deviations(mean, x, sd);
            if (survives(more, z * z / 2))
                return x;
        } else {
            double x = variate_normal(stream_next(more), mean, sd);
            if (x >= low && x <= high)
                return x;
        }
    }
}

// Measures from `low` rather than from the mean, which far in the tail would leave no digits.
static double normal_above_mean(Stream *more, double mean, double sd, double low, double high)
{
    double start = deviations(mean, low, sd);
    double width = deviations(low, high, sd);
    if (isinf(start))
        return low;
    if (width * (start + width / 2) > 1)
        return fmin(low + sd * normal_excess(more, start, width), high);
    // The density is nearly flat between the bounds.
    for (;;) {
        double fraction = stream_fraction(stream_next(more));
        double excess = fraction * width;
        if (survives(more, excess * (start + excess / 2)))
            return point_between(low, high, fraction);
    }
}

double variate_bounded_normal(uint64_t bits, double mean, double sd, double low, double high)
{
    // Bounds change only the draws that break them.
    double x = variate_normal(bits, mean, sd);
    if (x >= low && x <= high)
        return x;
    // The stream that `bits` keys may have been used for that first try.
    Stream more = stream_of_key(stream_derive(bits, 0));
    if (low >= mean)
        return normal_above_mean(&more, mean, sd, low, high);
    if (high <= mean)
        return -normal_above_mean(&more, -mean, sd, -high, -low);
    return normal_across_mean(&more, mean, sd, low, high);
}

// A model has few spreads, and the logarithm costs as much as the rest of a draw.
static double log_variance_of(double spread)
{
    static _Thread_local struct {
        double spread;
        double variance;
    } known[16];
    size_t slot = (value_of_number(spread).bits * STREAM_STEP) >> 60;
    if (known[slot].spread != spread) {
        known[slot].spread = spread;
        known[slot].variance = elementary_log1p(spread * spread);
    }
    return known[slot].variance;
}

double variate_lognormal(uint64_t bits, double mean, double sd)
{
    double spread = sd / mean;
    double variance =
        spread < 1e100 ? log_variance_of(spread) : 2 * (elementary_log(sd) - elementary_log(mean));
    return scaled_exp(mean, sqrt(variance) * standard_normal(bits) - variance / 2);
}

double variate_triangular(uint64_t bits, double low, double mode, double high)
{
    if (low == high)
        return low;
    double peak = fraction_between(low, high, mode);
    double share = stream_fraction(bits);
    double fraction = share < peak ? sqrt(share * peak) : 1 - sqrt((1 - share) * (1 - peak));
    return point_between(low, high, fraction);
}

// Marsaglia and Tsang (2000), for a shape of 1 or more: the value is d (1 + t)^3 for a nearly
// normal t. Their test is rearranged, since as printed it cancels to noise at huge shapes.
static double humped_gamma(Stream *more, double shape)
{
    double d = shape - 1.0 / 3;
    double step = 1 / (3 * sqrt(d));
    for (;;) {
        double z = standard_normal(stream_next(more));
        double t = z * step;
        if (t <= -1)
            continue;
        double allowance = stream_exponential(stream_next(more));
        // The first test bounds the second's cost from above, and nearly always spares it.
        bool is_clear = 12 * allowance * (t < 0 ? 1 + t : 1) >= z * z * t * t;
        if (is_clear || allowance >= -3 * (d * log1p_remainder(t, 3)))
            return t > -0.25 ? d + d * (t * (3 + t * (3 + t))) : d * (1 + t) * (1 + t) * (1 + t);
    }
}

// A gamma variate is `body` times exp(-`decay` / shape). At tiny shapes that product underflows,
// while a ratio or a multiple of it need not.
typedef struct {
    double body;
    double decay;
} GammaParts;

static GammaParts gamma_parts(uint64_t bits, double shape)
{
    Stream more = stream_of_key(bits);
    if (shape >= 1)
        return (GammaParts){humped_gamma(&more, shape), 0};
    double body = humped_gamma(&more, shape + 1);
    return (GammaParts){body, stream_exponential(stream_next(&more))};
}

double variate_gamma(uint64_t bits, double shape, double scale)
{
    GammaParts parts = gamma_parts(bits, shape);
    return parts.body * (shape >= 1 ? scale : scaled_exp(scale, -parts.decay / shape));
}

double variate_weibull(uint64_t bits, double shape, double scale)
{
    return scaled_exp(scale, elementary_log(stream_exponential(bits)) / shape);
}

// The share that one gamma variate has of the sum of two.
double variate_beta(uint64_t bits, double a, double b)
{
    Stream more = stream_of_key(bits);
    GammaParts x = gamma_parts(stream_next(&more), a);
    GammaParts y = gamma_parts(stream_next(&more), b);
    double least = a < b ? a : b;
    if (least >= 1)
        return x.body / 2 / (x.body / 2 + y.body / 2);
    double log_odds = elementary_log(x.body) - elementary_log(y.body) +
                      (y.decay * (least / b) - x.decay * (least / a)) / least;
    double long_odds = elementary_exp(-fabs(log_odds));
    double lesser_share = long_odds / (1 + long_odds);
    return log_odds < 0 ? lesser_share : 1 - lesser_share;
}

double variate_pert(uint64_t bits, double low, double mode, double high)
{
    if (low == high)
        return low;
    double peak = fraction_between(low, high, mode);
    return point_between(low, high, variate_beta(bits, 1 + 4 * peak, 5 - 4 * peak));
}
