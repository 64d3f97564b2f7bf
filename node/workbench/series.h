// The lines, stocks and tracks of one run over time, in bounded memory. At first every change is
// kept; as the run grows, the samples are spaced further apart.
#pragma once

#include "node/experiment/names.h"
#include "node/library/simulation.h"
#include "node/workbench/json.h"

enum { SERIES_LIMIT = 24, SERIES_SAMPLE_LIMIT = 16384, SERIES_POINT_LIMIT = 2000 };

// Its values hold until the next sample's time.
typedef struct {
    double time;
    float values[SERIES_LIMIT];
} Sample;

// A zeroed one is empty and ready.
typedef struct {
    double next_time; // A sample is due once all up to this time has happened.
    double interval;
    Names names;
    Sample *samples;
    size_t count;
    size_t capacity;
} Series;

void series_release(Series *self);

// Takes the sample that is due. Nothing will change before `next_event_time`.
void series_sample(Series *self, Simulation *simulation, double now, double next_event_time);

// Forgets what was to happen from `time` on.
void series_cut(Series *self, double time);

// For each series, its mean over each of so many equal parts of the period.
json_t *series_json(const Series *self, double from, double to, size_t points);
