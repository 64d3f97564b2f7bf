// The findings at the top of the report, and the charts of means with their intervals.
#include <math.h>

#include "node/experiment/report_parts.h"

enum { TILE_LIMIT = 4, COMPARED_TILE_LIMIT = 3, CARD_LIMIT = 20, ROW_LIMIT = 40 };

static bool differs_clearly(Estimate change)
{
    return fabs(change.mean) > change.half_width;
}

// Findings

// `direction` is -1 for the lowest and 1 for the highest. Gives 0 if none is clearly beyond the
// first scenario.
static size_t farthest_scenario(const Report *self, const Measure *measure, double direction)
{
    size_t farthest = 0;
    double distance = 0;
    for (size_t i = 1; i < self->results->job->scenario_count; i++) {
        Estimate change = measure_difference(measure, i);
        bool is_clear = results_replications(self->results) == 1 || differs_clearly(change);
        if (is_clear && direction * change.mean > distance) {
            distance = direction * change.mean;
            farthest = i;
        }
    }
    return farthest;
}

static bool put_extreme(const Report *self, const Measure *measure, double direction)
{
    size_t scenario = farthest_scenario(self, measure, direction);
    if (scenario == 0)
        return false;
    Estimate change = measure_difference(measure, scenario);
    change.mean = fabs(change.mean);
    report_put(self, "<p>%s most with ", direction < 0 ? "Falls" : "Rises");
    report_scenario(self, scenario);
    report_put(self, ", by ");
    report_figure(self, change, FIGURE_PLAIN);
    report_put(self, "</p>");
    return true;
}

static void put_tile(const Report *self, const Measure *measure)
{
    report_put(self, "<div class='card tile'><h3>");
    report_measure_title(self, measure);
    report_put(self, "</h3><p class='big'>");
    report_figure(self, measure_estimate(measure, 0), FIGURE_PLAIN);
    report_put(self, "</p>");
    if (report_is_comparing(self)) {
        report_put(self, "<p class='whose'>with ");
        report_scenario(self, 0);
        report_put(self, "</p>");
        bool falls = put_extreme(self, measure, -1);
        if (!put_extreme(self, measure, 1) && !falls)
            report_put(self, "<p>No scenario clearly changes it.</p>");
    }
    report_put(self, "</div>\n");
}

// In the first scenario. NULL if no resource has it above 0.
static const Measure *greatest_of_resources(const Results *results, const char *suffix)
{
    const Measure *greatest = NULL;
    double most = 0;
    for (size_t i = 0; i < results->measure_count; i++) {
        const Measure *at = &results->measures[i];
        if (measure_is(at, SUBJECT_RESOURCE, suffix) && measure_estimate(at, 0).mean > most) {
            most = measure_estimate(at, 0).mean;
            greatest = at;
        }
    }
    return greatest;
}

static void put_bottleneck(const Report *self)
{
    const Measure *busiest = greatest_of_resources(self->results, ".utilisation");
    const Measure *slowest = greatest_of_resources(self->results, ".wait.mean");
    if (!busiest || !slowest)
        return;
    report_put(self, "<p class='finding'>%s", report_is_comparing(self) ? "With " : "The ");
    if (report_is_comparing(self)) {
        report_scenario(self, 0);
        report_put(self, ", the ");
    }
    report_put(self, "busiest resource is <b>");
    html_text(self->out, busiest->subject);
    report_put(self, "</b>, in use %s of the time, and the longest waits are for <b>",
               figure_rough(measure_estimate(busiest, 0).mean, FIGURE_PERCENT).mean);
    html_text(self->out, slowest->subject);
    report_put(self, "</b>, at ");
    report_figure(self, measure_estimate(slowest, 0), FIGURE_PLAIN);
    report_put(self, " on average.</p>\n");
}

void report_findings(const Report *self)
{
    LeadingMeasures leading = report_leading_measures(self);
    size_t limit = report_is_comparing(self) ? COMPARED_TILE_LIMIT : TILE_LIMIT;
    report_put(self, "<div class='tiles'>\n");
    for (size_t i = 0; i < leading.count && i < limit; i++)
        put_tile(self, leading.items[i]);
    report_put(self, "</div>\n");
    put_bottleneck(self);
}

// Charts with a row for each estimate. They are tables, so that labels wrap and scale as text does.

typedef struct {
    Estimate estimates[ROW_LIMIT];
    size_t scenarios[ROW_LIMIT];
    size_t count;
    Axis axis;
    FigureStyle style;
} Column;

static void column_add(Column *self, size_t scenario, Estimate estimate)
{
    self->scenarios[self->count] = scenario;
    self->estimates[self->count++] = estimate;
}

static void column_scale(Column *self)
{
    Extent extent = NO_EXTENT;
    extent_include(&extent, 0);
    extent_include(&extent, self->style == FIGURE_PERCENT ? 1 : 0);
    for (const Estimate *at = self->estimates; at < self->estimates + self->count; at++) {
        double margin = self->style == FIGURE_PERCENT ? 0 : at->half_width;
        extent_include(&extent, at->mean);
        extent_include(&extent, at->mean - margin);
        extent_include(&extent, at->mean + margin);
    }
    self->axis = axis_around(extent, self->style == FIGURE_PERCENT ? 2 : 5);
    self->axis.is_percent = self->style == FIGURE_PERCENT;
}

static void put_rules(const Report *self, const Column *column)
{
    Tick ticks[TICK_LIMIT];
    for (size_t i = 0, count = axis_ticks(&column->axis, ticks); i < count; i++)
        report_put(self, "<line class='%s' x1='%.2f%%' x2='%.2f%%' y2='100%%'/>",
                   strcmp(ticks[i].label, "0") == 0 ? "edge" : "rule", 100 * ticks[i].share,
                   100 * ticks[i].share);
}

// A change is a dot, which is hollow if chance alone could explain it. Anything else is a bar.
static void put_marks(const Report *self, const Column *column, size_t row)
{
    Estimate estimate = column->estimates[row];
    const Axis *axis = &column->axis;
    double zero = 100 * axis_share(axis, 0);
    double mean = 100 * axis_share(axis, estimate.mean);
    double low = 100 * axis_share(axis, estimate.mean - estimate.half_width);
    double high = 100 * axis_share(axis, estimate.mean + estimate.half_width);
    if (column->style != FIGURE_SIGNED)
        report_put(self, "<rect class='bar' x='%.2f%%' y='7' width='%.2f%%' height='16' rx='2'/>",
                   fmin(zero, mean), fabs(mean - zero));
    if (estimate.half_width > 0)
        report_put(self,
                   "<g class='whisker'><line x1='%.2f%%' x2='%.2f%%' y1='15' y2='15'/>"
                   "<line x1='%.2f%%' x2='%.2f%%' y1='10' y2='20'/>"
                   "<line x1='%.2f%%' x2='%.2f%%' y1='10' y2='20'/></g>",
                   low, high, low, low, high, high);
    if (column->style == FIGURE_SIGNED)
        report_put(self, "<circle class='%s' cx='%.2f%%' cy='15' r='4.5'/>",
                   differs_clearly(estimate) ? "clear" : "unclear", mean);
}

static void put_cells(const Report *self, const Column *column, size_t row)
{
    bool is_change = column->style == FIGURE_SIGNED;
    bool is_reference = is_change && column->scenarios[row] == 0;
    report_put(self, "<td class='%s'><svg class='s%zu' height='30' aria-hidden='true'>",
               is_change ? "track change" : "track", column->scenarios[row]);
    put_rules(self, column);
    if (!is_reference && isfinite(column->estimates[row].mean))
        put_marks(self, column, row);
    report_put(self, "</svg></td><td class='value'>");
    if (!is_reference)
        report_figure(self, column->estimates[row], column->style);
    report_put(self, "</td>");
}

static void put_axis_cells(const Report *self, const Column *column)
{
    Tick ticks[TICK_LIMIT];
    report_put(self, "<td class='%s'><svg height='18' aria-hidden='true'>",
               column->style == FIGURE_SIGNED ? "track change" : "track");
    for (size_t i = 0, count = axis_ticks(&column->axis, ticks); i < count; i++)
        report_put(self, "<text x='%.2f%%' y='14' text-anchor='middle'>%s</text>",
                   100 * ticks[i].share, ticks[i].label);
    report_put(self, "</svg></td><td class='value'></td>");
}

// `labels` is NULL for a row to each scenario.
static void put_rows(const Report *self, Column *columns, size_t column_count, const Bytes *labels)
{
    for (size_t i = 0; i < column_count; i++)
        column_scale(&columns[i]);
    for (size_t row = 0; row < columns[0].count; row++) {
        report_put(self, "<tr><th>");
        if (labels)
            html_text(self->out, labels[row]);
        else
            report_scenario(self, row);
        report_put(self, "</th>");
        for (size_t i = 0; i < column_count; i++)
            put_cells(self, &columns[i], row);
        report_put(self, "</tr>\n");
    }
    report_put(self, "<tr><td></td>");
    for (size_t i = 0; i < column_count; i++)
        put_axis_cells(self, &columns[i]);
    report_put(self, "</tr>\n</table></div>\n");
}

static Column scenario_column(const Report *self, const Measure *measure, FigureStyle style)
{
    Column column = {.style = style};
    for (size_t i = 0; i < self->results->job->scenario_count && i < ROW_LIMIT; i++)
        column_add(&column, i,
                   style == FIGURE_SIGNED ? measure_difference(measure, i)
                                          : measure_estimate(measure, i));
    return column;
}

static void put_comparison(const Report *self, const Measure *measure)
{
    report_put(self, "<div class='card'><table class='rows paired'>\n<tr><th colspan='3'><h3>");
    report_measure_title(self, measure);
    report_put(self, "</h3></th><td class='track change'></td><td class='value'><small>Change"
                     "</small></td></tr>\n");
    Column columns[] = {scenario_column(self, measure, FIGURE_PLAIN),
                        scenario_column(self, measure, FIGURE_SIGNED)};
    put_rows(self, columns, 2, NULL);
}

static void put_agreements(const Report *self, const LeadingMeasures *leading)
{
    size_t count = 0;
    for (size_t i = 0; i < leading->count; i++) {
        if (!results_agree(self->results, leading->items[i]))
            continue;
        if (count++ == 0)
            report_put(self, "<div class='card'><h3>The same in every scenario</h3><dl>\n");
        report_put(self, "<div><dt>");
        report_measure_title(self, leading->items[i]);
        report_put(self, "</dt><dd>");
        report_figure(self, measure_estimate(leading->items[i], 0), FIGURE_PLAIN);
        report_put(self, "</dd></div>\n");
    }
    if (count > 0)
        report_put(self, "</dl></div>\n");
}

void report_comparisons(const Report *self)
{
    LeadingMeasures leading = report_leading_measures(self);
    if (!report_is_comparing(self) || leading.count == 0)
        return;
    report_open_section(
        self, "Scenarios compared",
        "Bars are means, and whiskers their 95% intervals. The dots show each change from the "
        "first "
        "scenario. Scenarios face the same luck, replication by replication, so a change is often "
        "surer than the means themselves. A hollow dot is a change that chance alone could "
        "explain.");
    report_put(self, "<div class='stack'>\n");
    for (size_t i = 0; i < leading.count; i++) {
        if (!results_agree(self->results, leading.items[i]))
            put_comparison(self, leading.items[i]);
    }
    put_agreements(self, &leading);
    report_put(self, "</div>\n");
    report_left_out(self, leading.total, LEADING_LIMIT, "measures");
    report_left_out(self, self->results->job->scenario_count, ROW_LIMIT, "scenarios");
}

static void open_card(const Report *self, Bytes title)
{
    report_put(self, "<div class='card'><h3>");
    html_text(self->out, title);
    report_put(self, "</h3><table class='rows'>\n");
}

static void put_resource_card(const Report *self, const Bytes *names, size_t count,
                              const char *title, const char *suffix, FigureStyle style)
{
    Column column = {.style = style};
    for (size_t i = 0; i < count; i++)
        column_add(&column, 0, measure_estimate(results_find(self->results, names[i], suffix), 0));
    open_card(self, bytes_of_string(title));
    put_rows(self, &column, 1, names);
}

void report_utilisation(const Report *self)
{
    const Results *results = self->results;
    size_t limit = report_is_comparing(self) ? CARD_LIMIT : ROW_LIMIT;
    Bytes names[ROW_LIMIT];
    size_t total = 0;
    for (size_t i = 0; i < results->measure_count; i++) {
        if (measure_is(&results->measures[i], SUBJECT_RESOURCE, ".utilisation") && total++ < limit)
            names[total - 1] = results->measures[i].subject;
    }
    if (total == 0)
        return;
    size_t count = total < limit ? total : limit;
    report_open_section(self, "Utilisation",
                        "The share of its capacity that each resource had in use. Waits grow "
                        "steeply as this nears 100%.");
    report_put(self, "<div class='cards'>\n");
    for (size_t i = 0; report_is_comparing(self) && i < count; i++) {
        const Measure *measure = results_find(results, names[i], ".utilisation");
        Column column = scenario_column(self, measure, FIGURE_PERCENT);
        open_card(self, names[i]);
        put_rows(self, &column, 1, NULL);
    }
    if (!report_is_comparing(self)) {
        put_resource_card(self, names, count, "In use", ".utilisation", FIGURE_PERCENT);
        put_resource_card(self, names, count, "Mean wait", ".wait.mean", FIGURE_PLAIN);
    }
    report_put(self, "</div>\n");
    report_left_out(self, total, limit, "resources");
}
