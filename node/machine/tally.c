// The statistics of a run of values, in memory that does not grow with their number.
#include <math.h>

#include "node/machine/heap.h"
#include "node/machine/measures.h"

// Bins are added a few doublings at a time.
enum { BIN_MARGIN = 256 };

static uint64_t bin_of(double magnitude)
{
    return ((value_of_number(magnitude).bits >> (SKETCH_SHIFT - 1)) + 1) >> 1;
}

static double bin_value(uint64_t bin)
{
    return (Value){.bits = bin << SKETCH_SHIFT}.number;
}

static void bins_release(Machine *machine, Bins *self)
{
    heap_free(machine, self->counts, self->size * sizeof(uint64_t));
    *self = (Bins){0};
}

// The bins never reach zero or infinity, so a value in their range is always an ordinary number.
static void widen(Machine *machine, Bins *self, uint64_t bin)
{
    uint64_t first = bin > BIN_MARGIN ? bin - BIN_MARGIN : 1;
    uint64_t end = bin + BIN_MARGIN < bin_of(INFINITY) ? bin + BIN_MARGIN : bin_of(INFINITY);
    if (self->size) {
        first = first < self->first ? first : self->first;
        end = end > self->first + self->size ? end : self->first + self->size;
    }
    size_t bytes = (end - first) * sizeof(uint64_t);
    uint64_t *counts = memset(heap_allocate(machine, bytes), 0, bytes);
    if (self->size)
        memcpy(counts + (self->first - first), self->counts, self->size * sizeof(uint64_t));
    bins_release(machine, self);
    *self = (Bins){counts, first, end - first};
}

void bins_count(Machine *machine, Bins *self, uint64_t bin, uint64_t count)
{
    if (bin - self->first >= self->size)
        widen(machine, self, bin);
    self->counts[bin - self->first] += count;
}

static void bins_add(Machine *machine, Bins *self, double magnitude)
{
    uint64_t bin = bin_of(magnitude);
    bin = bin < 1 ? 1 : bin;
    bin = bin < bin_of(INFINITY) ? bin : bin_of(INFINITY) - 1;
    bins_count(machine, self, bin, 1);
}

void tally_reset(Machine *machine, Tally *self)
{
    bins_release(machine, &self->sketch.positive);
    bins_release(machine, &self->sketch.negative);
    *self = (Tally){.least = INFINITY, .greatest = -INFINITY};
}

void tally_add(Machine *machine, Tally *self, double value)
{
    if (value == 0) {
        self->sketch.zeros++;
        return;
    }
    bins_add(machine, value > 0 ? &self->sketch.positive : &self->sketch.negative, fabs(value));
    if (!self->nonzero_count)
        self->origin = value;
    tally_accumulate(self, value);
}

static void bins_merge(Machine *machine, Bins *self, const Bins *other)
{
    for (uint64_t i = 0; i < other->size; i++)
        if (other->counts[i])
            bins_count(machine, self, other->first + i, other->counts[i]);
}

void tally_merge(Machine *machine, Tally *self, const Tally *other)
{
    self->sketch.zeros += other->sketch.zeros;
    if (!other->nonzero_count)
        return;
    bins_merge(machine, &self->sketch.positive, &other->sketch.positive);
    bins_merge(machine, &self->sketch.negative, &other->sketch.negative);
    if (!self->nonzero_count)
        self->origin = other->origin;
    // The other's sums were taken from its own first value.
    double shift = other->origin - self->origin;
    double count = (double)other->nonzero_count;
    self->squares += other->squares + shift * (2 * other->sum + count * shift);
    self->sum += other->sum + count * shift;
    self->nonzero_count += other->nonzero_count;
    self->least = fmin(self->least, other->least);
    self->greatest = fmax(self->greatest, other->greatest);
}

double tally_least(const Tally *self)
{
    if (!tally_count(self))
        return NAN;
    return self->sketch.zeros ? fmin(self->least, 0) : self->least;
}

double tally_greatest(const Tally *self)
{
    if (!tally_count(self))
        return NAN;
    return self->sketch.zeros ? fmax(self->greatest, 0) : self->greatest;
}

static double within_range(const Tally *self, double value)
{
    return fmin(fmax(value, tally_least(self)), tally_greatest(self));
}

double tally_mean(const Tally *self)
{
    if (!tally_count(self))
        return NAN;
    double total = (double)self->nonzero_count * self->origin + self->sum;
    return within_range(self, total / (double)tally_count(self));
}

// The zeros and the others are two groups, whose spread adds to that within the second.
double tally_deviation(const Tally *self)
{
    double count = (double)tally_count(self);
    double others = (double)self->nonzero_count;
    // Squares that have overflowed would cancel to a deviation of 0.
    if (count < 2 || isinf(self->squares))
        return NAN;
    if (others == 0)
        return 0;
    double within = fmax(self->squares - self->sum * self->sum / others, 0);
    double others_mean = self->origin + self->sum / others;
    double between =
        others == count ? 0 : others_mean * others_mean * others * (count - others) / count;
    return sqrt((within + between) / (count - 1));
}

void sketch_visit(const Sketch *self, SketchVisitor *visit, void *context)
{
    for (uint64_t i = self->negative.size; i-- > 0;)
        if (self->negative.counts[i])
            visit(context, -bin_value(self->negative.first + i), self->negative.counts[i]);
    if (self->zeros)
        visit(context, 0, self->zeros);
    for (uint64_t i = 0; i < self->positive.size; i++)
        if (self->positive.counts[i])
            visit(context, bin_value(self->positive.first + i), self->positive.counts[i]);
}

typedef struct {
    uint64_t rank;
    uint64_t passed;
    double value;
} RankSearch;

static void seek_rank(void *context, double value, uint64_t count)
{
    RankSearch *search = context;
    if (search->passed < search->rank)
        search->value = value;
    search->passed += count;
}

double tally_percentile(const Tally *self, unsigned percent)
{
    if (!tally_count(self))
        return NAN;
    RankSearch search = {.rank = (tally_count(self) * percent + 99) / 100};
    sketch_visit(&self->sketch, seek_rank, &search);
    return within_range(self, search.value);
}

void track_reset(Track *self, double now)
{
    *self = (Track){.since = now, .start = now, .least = INFINITY, .greatest = -INFINITY};
}
