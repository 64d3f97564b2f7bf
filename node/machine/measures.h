// What a run measures: tallies, time-weighted tracks, counts and results, found by name.
#pragma once

#include "node/machine/readings.h"
#include "node/machine/text.h"

// A value's bin is the top of its bit pattern, rounded: 64 bins to each doubling, so that a bin's
// own value is within 0.8% of all that fall in it.
enum { SKETCH_SHIFT = 46 };

// Counts for a run of neighbouring bins.
typedef struct {
    uint64_t *counts;
    uint64_t first;
    uint64_t size;
} Bins;

struct Sketch {
    Bins positive;
    Bins negative;
    uint64_t zeros;
};

// Sums are taken from the first value, so that the variance does not cancel away. Zeros, which many
// waits are, are only counted.
typedef struct {
    uint64_t nonzero_count;
    double origin;
    double sum;
    double squares;
    double least;
    double greatest;
    Sketch sketch;
} Tally;

typedef struct {
    double since;
    double area;
    double least; // Of the values that lasted.
    double greatest;
    double start;
} Track;

typedef struct Measure {
    Object object;
    SubjectKind kind;
    uint32_t number; // Its index among the machine's measures.
    Value name;
    struct Measure *namesake; // Another kind of subject with the same name.
    union {
        Tally tally;
        struct {
            Track track;
            double level; // NaN before the first value.
        };
        double amount; // A count or a result.
        struct {
            uint64_t started;
            uint64_t alive;
        };
        struct Resource *resource;
    };
} Measure;

// Gives NULL if there is none.
Measure *measure_find(Machine *machine, SubjectKind kind, Bytes name);

// Another subject that reports one of the measures that this one would, or NULL.
Measure *measure_find_rival(Machine *machine, SubjectKind kind, Bytes name);

// Makes it if need be. Fails if another subject already reports one of the same measures.
Measure *measure_get(Machine *machine, SubjectKind kind, Value name);

// Makes a measure that has its kind and name one of the machine's.
void measure_enrol(Machine *machine, Measure *self);

// Records a value in a tally, track, stock, count or result. It fails unless that is finite.
void measure_record(Machine *machine, Measure *self, Value value);

// Reads a measure by its full name. Gives false if no subject so far reports it.
bool measure_read(Machine *machine, Bytes name, double *value);

// Whether a subject of this kind would report that suffix, and if so whether it is a count.
bool measure_has_suffix(SubjectKind kind, Bytes suffix, bool *counts);

void measures_reset(Machine *machine);
void measures_visit(Machine *machine, ReadingVisitor *visit, void *context);
void measures_visit_gauges(Machine *machine, ReadingVisitor *visit, void *context);

// Visits what a subject with no data reports.
void measures_visit_empty(SubjectKind kind, Bytes name, ReadingVisitor *visit, void *context);

// `bin` is above that of zero and below that of infinity.
void bins_count(Machine *machine, Bins *self, uint64_t bin, uint64_t count);

void tally_reset(Machine *machine, Tally *self);
void tally_add(Machine *machine, Tally *self, double value);

// Adds all the values of another tally, whose bins may belong to anyone.
void tally_merge(Machine *machine, Tally *self, const Tally *other);

static inline uint64_t tally_count(const Tally *self)
{
    return self->nonzero_count + self->sketch.zeros;
}

// These give NaN where there is too little data.
double tally_mean(const Tally *self);
double tally_deviation(const Tally *self);
double tally_least(const Tally *self);
double tally_greatest(const Tally *self);
double tally_percentile(const Tally *self, unsigned percent);

// Where a value falls among the positive bins. Anything but a positive number in their range gives
// at least their size.
static inline uint64_t tally_bin(const Tally *self, Value value)
{
    uint64_t rounded = (value.bits >> (SKETCH_SHIFT - 1)) + 1;
    return (rounded >> 1) - self->sketch.positive.first;
}

// Adds a value other than zero to all but the sketch.
static inline void tally_accumulate(Tally *self, double value)
{
    double offset = value - self->origin;
    self->nonzero_count++;
    self->sum += offset;
    self->squares += offset * offset;
    self->least = self->least < value ? self->least : value;
    self->greatest = self->greatest > value ? self->greatest : value;
}

void track_reset(Track *self, double now);

// Accounts for `level` having been the value until now.
static inline void track_advance(Track *self, double level, double now)
{
    double elapsed = now - self->since;
    if (elapsed > 0) {
        self->since = now;
        self->area += level * elapsed;
        self->least = self->least < level ? self->least : level;
        self->greatest = self->greatest > level ? self->greatest : level;
    }
}
