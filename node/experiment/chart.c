#include "node/experiment/chart.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>

// A plot's frame within its picture.
enum { WIDTH = 480, HEIGHT = 236, LEFT = 50, RIGHT = 462, TOP = 10, BOTTOM = 196 };

// Beyond these, spans and steps would overflow or vanish.
static const double LARGEST_DRAWN = 1e300;
static const double SMALLEST_SPAN = 1e-300;

// Axes

void extent_include(Extent *self, double value)
{
    if (fabs(value) < LARGEST_DRAWN)
        *self = (Extent){fmin(self->low, value), fmax(self->high, value)};
}

// The least of 1, 2 and 5 times a power of ten that is at least `rough`.
static double round_step(double rough)
{
    double power = pow(10, floor(log10(rough)));
    double multiple = rough / power;
    if (multiple <= 2)
        return multiple <= 1 ? power : 2 * power;
    return multiple <= 5 ? 5 * power : 10 * power;
}

Axis axis_around(Extent extent, int tick_count)
{
    if (extent.low > extent.high)
        extent = (Extent){0, 0};
    if (extent.high - extent.low <= fmax(1e-9 * fabs(extent.high), SMALLEST_SPAN)) {
        extent_include(&extent, 0);
        extent_include(&extent, extent.high - extent.low <= SMALLEST_SPAN ? 1 : 0);
    }
    double step = round_step((extent.high - extent.low) / tick_count);
    return (Axis){.low = floor(extent.low / step + 1e-9) * step,
                  .high = ceil(extent.high / step - 1e-9) * step,
                  .step = step};
}

double axis_share(const Axis *self, double value)
{
    double share = self->is_logarithmic ? log(value / self->low) / log(self->high / self->low)
                                        : (value - self->low) / (self->high - self->low);
    return fmin(fmax(share, 0), 1);
}

static Tick tick_at(const Axis *self, double value)
{
    Tick tick = {.share = axis_share(self, value)};
    double shown = self->is_percent ? 100 * value : value;
    const char *unit = self->is_percent ? "%" : "";
    double step = self->is_logarithmic ? value : self->step;
    if (!self->is_percent && step >= 5000 && value != 0 && fabs(value) < 1e12) {
        unit = step >= 5e5 ? "M" : "k";
        shown /= step >= 5e5 ? 1e6 : 1e3;
    }
    snprintf(tick.label, sizeof tick.label, "%.10g%s", shown + 0.0, unit);
    return tick;
}

static size_t logarithmic_ticks(const Axis *self, Tick ticks[TICK_LIMIT])
{
    bool is_wide = self->high / self->low > 1000;
    size_t count = 0;
    double value = round_step(self->low);
    while (value <= self->high && count < TICK_LIMIT) {
        if (!is_wide || round_step(value * 7) == value * 10)
            ticks[count++] = tick_at(self, value);
        value = round_step(value * 1.5);
    }
    return count;
}

size_t axis_ticks(const Axis *self, Tick ticks[TICK_LIMIT])
{
    if (self->is_logarithmic)
        return logarithmic_ticks(self, ticks);
    double first = ceil(self->low / self->step - 1e-6);
    size_t count = 0;
    for (; count < TICK_LIMIT && first + (double)count <= self->high / self->step + 1e-6; count++)
        ticks[count] = tick_at(self, (first + (double)count) * self->step);
    return count;
}

// Plots

static double x_at(double share)
{
    return LEFT + share * (RIGHT - LEFT);
}

static double y_at(double share)
{
    return BOTTOM - share * (BOTTOM - TOP);
}

void plot_open(const Plot *self, Bytes title, const char *x_title)
{
    Buffer *out = self->out;
    buffer_format(out, "<svg class='plot' viewBox='0 0 %d %d' role='img' aria-label='", WIDTH,
                  HEIGHT);
    html_text(out, title);
    buffer_append_string(out, "'>");
    Tick ticks[TICK_LIMIT];
    for (size_t i = 0, count = axis_ticks(&self->y, ticks); i < count; i++)
        buffer_format(out,
                      "<path class='rule' d='M%d %.1fH%d'/>"
                      "<text x='%d' y='%.1f' text-anchor='end'>%s</text>",
                      LEFT, y_at(ticks[i].share), RIGHT, LEFT - 7, y_at(ticks[i].share) + 4,
                      ticks[i].label);
    for (size_t i = 0, count = axis_ticks(&self->x, ticks); i < count; i++)
        buffer_format(out,
                      "<path class='edge' d='M%.1f %dv4'/>"
                      "<text x='%.1f' y='%d' text-anchor='middle'>%s</text>",
                      x_at(ticks[i].share), BOTTOM, x_at(ticks[i].share), BOTTOM + 17,
                      ticks[i].label);
    buffer_format(out,
                  "<path class='edge' d='M%d %dH%d'/>"
                  "<text x='%d' y='%d' text-anchor='middle'>%s</text>",
                  LEFT, BOTTOM, RIGHT, (LEFT + RIGHT) / 2, HEIGHT - 4, x_title);
}

void plot_close(const Plot *self)
{
    buffer_append_string(self->out, "</svg>\n");
}

static void append_points(const Plot *self, const Point *points, size_t count)
{
    for (size_t i = 0; i < count; i++)
        buffer_format(self->out, "%.1f,%.1f ", x_at(axis_share(&self->x, points[i].x)),
                      y_at(axis_share(&self->y, points[i].y)));
    buffer_append_string(self->out, "'/>");
}

void plot_line(const Plot *self, size_t scenario, const Point *points, size_t count)
{
    buffer_format(self->out, "<polyline class='s%zu' points='", scenario);
    append_points(self, points, count);
}

void plot_area(const Plot *self, size_t scenario, const Point *points, size_t count)
{
    buffer_format(self->out, "<polygon class='s%zu' points='", scenario);
    append_points(self, points, count);
}

void plot_shade(const Plot *self, double x, const char *label)
{
    double edge = x_at(axis_share(&self->x, x));
    buffer_format(self->out,
                  "<rect class='shade' x='%d' y='%d' width='%.1f' height='%d'/>"
                  "<text x='%d' y='%d'>%s</text>",
                  LEFT, TOP, edge - LEFT, BOTTOM - TOP, LEFT + 4, TOP + 14, label);
}

void plot_level(const Plot *self, double y, const char *label)
{
    double level = y_at(axis_share(&self->y, y));
    buffer_format(self->out, "<path class='level' d='M%d %.1fH%d'/><text x='%d' y='%.1f'>%s</text>",
                  LEFT, level, RIGHT, LEFT + 4, level - 5, label);
}
