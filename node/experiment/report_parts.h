// The report's sections, and what they share.
#pragma once

#include "node/experiment/chart.h"
#include "node/experiment/figure.h"
#include "node/experiment/report.h"

// Each writes nothing if it has nothing to show.
void report_findings(const Report *self);
void report_comparisons(const Report *self);
void report_utilisation(const Report *self);
void report_histograms(const Report *self);
void report_lines(const Report *self);
void report_warmup(const Report *self);
void report_narrowing(const Report *self);

enum { LEADING_LIMIT = 24 };

typedef struct {
    const Measure *items[LEADING_LIMIT];
    size_t count;
    size_t total; // With those that there was no room for.
} LeadingMeasures;

// The measures that a reader would look at first, in that order.
LeadingMeasures report_leading_measures(const Report *self);

// The rest append to the page. Only those that take `Bytes` or a measure escape their text.

#define report_put(self, ...) buffer_format((self)->out, __VA_ARGS__)

void report_open_section(const Report *self, const char *title, const char *explanation);

// Such as "Mean wait for doctor".
void report_measure_title(const Report *self, const Measure *measure);

void report_figure(const Report *self, Estimate estimate, FigureStyle style);

// Its name, after a dot of its colour.
void report_scenario(const Report *self, size_t scenario);

// Which colour is which.
void report_legend(const Report *self);

// "N more THINGS are in summary.csv", if `total` is over `limit`.
void report_left_out(const Report *self, size_t total, size_t limit, const char *things);

static inline size_t report_charted_scenarios(const Report *self)
{
    size_t count = self->results->job->charted_scenarios;
    return count < CHARTED_SCENARIO_LIMIT ? count : CHARTED_SCENARIO_LIMIT;
}

static inline bool report_is_comparing(const Report *self)
{
    return self->results->job->scenario_count > 1;
}
