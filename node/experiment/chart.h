// The drawing that the report is made of: axes, and plots in inline SVG.
#pragma once

#include "common/markup.h"

// A range of values that ends on round numbers, with a tick every `step`.
typedef struct {
    double low;
    double high;
    double step;
    bool is_logarithmic; // Ticks then fall on 1, 2 and 5 times the powers of ten.
    bool is_percent;
} Axis;

// The least and greatest of some values. Start from NO_EXTENT.
typedef struct {
    double low;
    double high;
} Extent;

#define NO_EXTENT ((Extent){__builtin_inf(), -__builtin_inf()})

// Leaves out what is not finite.
void extent_include(Extent *self, double value);

// Covers the extent with about `tick_count` ticks.
Axis axis_around(Extent extent, int tick_count);

// Where the value lies, from 0 to 1; values beyond the ends are put on them.
double axis_share(const Axis *self, double value);

enum { TICK_LIMIT = 32 };

typedef struct {
    double share;
    char label[32];
} Tick;

size_t axis_ticks(const Axis *self, Tick ticks[TICK_LIMIT]);

// A plot with two axes. Its marks are coloured by the scenario's class in report.css.
typedef struct {
    Buffer *out;
    Axis x;
    Axis y;
} Plot;

typedef struct {
    double x;
    double y;
} Point;

// `title` is for those who cannot see it.
void plot_open(const Plot *self, Bytes title, const char *x_title);
void plot_close(const Plot *self);

void plot_line(const Plot *self, size_t scenario, const Point *points, size_t count);

// The points go all the way round it.
void plot_area(const Plot *self, size_t scenario, const Point *points, size_t count);

// Shades everything to the left of `x`.
void plot_shade(const Plot *self, double x, const char *label);

// A dashed line across the plot.
void plot_level(const Plot *self, double y, const char *label);
