// What the report draws beyond the summary, for the job's charted scenarios and replications.
#pragma once

#include "node/experiment/profile.h"
#include "node/experiment/results.h"

enum {
    CHARTED_SCENARIO_LIMIT = 8,
    CHARTED_REPLICATION_LIMIT = 100,
    CHARTED_SUBJECT_LIMIT = 48,
    HISTORY_LIMIT = 160, // Enough for REPLICATION_LIMIT, at steps of a seventh.
};

typedef struct {
    double value;
    uint64_t count;
} Bin;

// All the values of a tally, or a resource's waits, over the charted replications.
typedef struct {
    Bin *bins; // In rising order.
    size_t count;
    size_t capacity;
} Histogram;

// A line, stock or track at evenly spaced times, summed over the charted replications.
typedef struct {
    double step; // 0 if it never appeared.
    double sums[PROFILE_POINTS];
    uint32_t counts[PROFILE_POINTS];
} Timeline;

// A measure's estimate as replications were added.
typedef struct {
    Estimate estimates[HISTORY_LIMIT];
    size_t count;
} EstimateHistory;

// Things of one type, one for each name and charted scenario.
typedef struct {
    Names names;
    void *items[CHARTED_SUBJECT_LIMIT];
} Gallery;

// A zeroed one is ready.
typedef struct {
    Gallery histograms; // Named by their count, such as "stay.count" or "doctor.wait.count".
    Gallery timelines;
    Gallery histories;
    double warmups[CHARTED_SCENARIO_LIMIT];
    uint64_t next_history_replication;
    // What the entries in hand belong to.
    Histogram *histogram;
    size_t bin_position;
    Timeline *timeline;
    uint64_t point_index;
    uint64_t point_stride;
} Details;

// Each of these gives an array with an item for each charted scenario, or NULL.
const Histogram *details_histograms(const Details *self, Bytes name);
const Timeline *details_timelines(const Details *self, Bytes name);
const EstimateHistory *details_histories(const Details *self, Bytes name);

// `measure` is that of the last reading, which any bins belong to.
void details_add(Details *self, size_t scenario, const Entry *entry, const Measure *measure);

// To be called when every scenario has finished a replication.
void details_end_replication(Details *self, const Results *results, bool is_last);
void details_release(Details *self);
