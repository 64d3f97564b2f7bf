// The report's line charts: over simulated time, and over replications.
#include <math.h>
#include <stdlib.h>

#include "common/memory.h"
#include "node/experiment/report_parts.h"

enum { SMOOTH_POINTS = 128, NARROWING_LIMIT = 2, FIRST_DRAWN_REPLICATION = 5 };

static const char LINE_SUFFIX[] = ".queue";

typedef struct {
    Point points[PROFILE_POINTS];
    size_t count;
} Curve;

// A curve for each charted scenario.
typedef struct {
    Curve curves[CHARTED_SCENARIO_LIMIT];
} Curves;

static void open_card(const Report *self, const char *opening, Bytes name)
{
    report_put(self, "<div class='card'><h3>%s", opening);
    html_text(self->out, name);
    report_put(self, "</h3>\n");
}

static void put_curves(const Report *self, const Plot *plot, const Curves *curves)
{
    // The first scenario goes on top, as it is the one that the others are held against.
    for (size_t i = report_charted_scenarios(self); i-- > 0;)
        plot_line(plot, i, curves->curves[i].points, curves->curves[i].count);
    plot_close(plot);
    report_put(self, "</div>\n");
}

static void measure_curves(const Curves *curves, Extent *x, Extent *y)
{
    for (const Curve *curve = curves->curves; curve < curves->curves + CHARTED_SCENARIO_LIMIT;
         curve++) {
        for (size_t i = 0; i < curve->count; i++) {
            extent_include(x, curve->points[i].x);
            extent_include(y, curve->points[i].y);
        }
    }
}

// Over time

// Times that fewer than half of the replications reached would be too noisy to mean anything.
static void average(const Timeline *timeline, Curve *curve)
{
    uint32_t most = 1;
    for (size_t i = 0; i < PROFILE_POINTS; i++)
        most = timeline->counts[i] > most ? timeline->counts[i] : most;
    curve->count = 0;
    for (size_t i = 0; i < PROFILE_POINTS; i++) {
        if (2 * timeline->counts[i] >= most)
            curve->points[curve->count++] =
                (Point){(double)i * timeline->step, timeline->sums[i] / timeline->counts[i]};
    }
}

// A centred moving average, whose window narrows at the ends so that they stay where they are.
static void smooth(Curve *curve, size_t reach)
{
    Curve rough = *curve;
    for (size_t i = 0; i < rough.count; i++) {
        size_t from_end = rough.count - 1 - i;
        size_t near = i < reach ? i : reach;
        size_t last = i + (from_end < near ? from_end : near);
        double sum = 0;
        for (size_t at = i - near; at <= last; at++)
            sum += rough.points[at].y;
        curve->points[i].y = sum / (double)(last + 1 + near - i);
    }
}

static void put_over_time(const Report *self, Bytes title, const Curves *curves)
{
    Extent x = {0, 0};
    Extent y = {0, 0};
    measure_curves(curves, &x, &y);
    Plot plot = {self->out, axis_around(x, 6), axis_around(y, 5)};
    if (x.high > 0)
        plot.x.high = x.high;
    plot_open(&plot, title, "simulated time");
    if (self->details->warmups[0] > 0)
        plot_shade(&plot, self->details->warmups[0], "warm-up");
    put_curves(self, &plot, curves);
}

static bool is_line(Bytes name)
{
    size_t length = strlen(LINE_SUFFIX);
    return name.length > length && strcmp(name.data + name.length - length, LINE_SUFFIX) == 0;
}

// A run in which no time passes has nothing to draw.
static bool spans_time(const Report *self)
{
    const Gallery *gallery = &self->details->timelines;
    for (size_t i = 0; i < gallery->names.count; i++) {
        if (((const Timeline *)gallery->items[i])->counts[2] > 0)
            return true;
    }
    return false;
}

void report_lines(const Report *self)
{
    const Names *names = &self->details->timelines.names;
    if (!spans_time(self))
        return;
    report_open_section(self, "Lines over time",
                        "How many were waiting as the run went on, averaged over the replications "
                        "and lightly smoothed. Stocks and tracked quantities are here too.");
    report_legend(self);
    report_put(self, "<div class='cards'>\n");
    Curves *curves = memory_new(1, sizeof *curves);
    for (const Bytes *name = names->items; name < names->items + names->count; name++) {
        for (size_t i = 0; i < report_charted_scenarios(self); i++) {
            average(&details_timelines(self->details, *name)[i], &curves->curves[i]);
            smooth(&curves->curves[i], curves->curves[i].count / SMOOTH_POINTS);
        }
        Bytes subject = {name->data, name->length - (is_line(*name) ? strlen(LINE_SUFFIX) : 0)};
        open_card(self, is_line(*name) ? "Waiting for " : "", subject);
        put_over_time(self, *name, curves);
    }
    free(curves);
    report_put(self, "</div>\n");
}

// The sum of all the lines, at the times of the first.
static bool add_up_lines(const Report *self, size_t scenario, Curve *total)
{
    const Names *names = &self->details->timelines.names;
    Timeline sum = {0};
    for (const Bytes *name = names->items; name < names->items + names->count; name++) {
        const Timeline *line = &details_timelines(self->details, *name)[scenario];
        if (!is_line(*name) || line->step == 0)
            continue;
        sum.step = sum.step > 0 ? sum.step : line->step;
        for (size_t i = 0; i < PROFILE_POINTS; i++) {
            double at = (double)i * sum.step / line->step;
            uint32_t count = at < PROFILE_POINTS ? line->counts[(size_t)at] : 0;
            sum.sums[i] += count ? line->sums[(size_t)at] / count : 0;
            sum.counts[i] = count > sum.counts[i] ? count : sum.counts[i];
        }
    }
    for (size_t i = 0; i < PROFILE_POINTS; i++)
        sum.sums[i] *= sum.counts[i];
    average(&sum, total);
    return sum.step > 0;
}

static void accumulate(Curve *curve)
{
    double sum = 0;
    for (size_t i = 0; i < curve->count; i++) {
        sum += curve->points[i].y;
        curve->points[i].y = sum / (double)(i + 1);
    }
}

void report_warmup(const Report *self)
{
    if (!spans_time(self))
        return;
    report_open_section(
        self, "Warm-up",
        self->details->warmups[0] > 0
            ? "A run starts empty, which flatters its early waits, so the shaded period is left "
              "out of all figures. It is long enough if the moving average has levelled off by "
              "its end."
            : "A run starts empty, and all of it is counted. That is right for a service that "
              "opens empty. For one that never closes, the model should leave out the time that "
              "the moving average takes to level off.");
    report_legend(self);
    report_put(self, "<div class='cards'>\n");
    Curves *moving = memory_new(1, sizeof *moving);
    Curves *cumulative = memory_new(1, sizeof *cumulative);
    Bytes name = bytes_of_string("all who are waiting");
    bool has_lines = false;
    for (size_t i = 0; i < report_charted_scenarios(self); i++)
        has_lines |= add_up_lines(self, i, &moving->curves[i]);
    if (!has_lines)
        name = self->details->timelines.names.items[0];
    for (size_t i = 0; i < report_charted_scenarios(self); i++) {
        if (!has_lines)
            average(&details_timelines(self->details, name)[i], &moving->curves[i]);
        cumulative->curves[i] = moving->curves[i];
        accumulate(&cumulative->curves[i]);
        smooth(&moving->curves[i], 3 * moving->curves[i].count / SMOOTH_POINTS);
    }
    open_card(self, "Moving average of ", name);
    put_over_time(self, name, moving);
    open_card(self, "Average so far of ", name);
    put_over_time(self, name, cumulative);
    free(moving);
    free(cumulative);
    report_put(self, "</div>\n");
}

// Over replications

// The first few intervals are so wide that they would flatten all the rest.
static const Estimate *first_drawn(const EstimateHistory *history)
{
    size_t first = 0;
    while (first + 3 < history->count && history->estimates[first].count < FIRST_DRAWN_REPLICATION)
        first++;
    return &history->estimates[first];
}

static Axis replication_axis(Extent extent)
{
    return (Axis){.low = extent.low, .high = extent.high, .is_logarithmic = true};
}

static void open_narrowing_card(const Report *self, const Measure *measure, const char *what)
{
    report_put(self, "<div class='card'><h3>");
    report_measure_title(self, measure);
    report_put(self, " <small>%s</small></h3>\n", what);
}

static void put_band(const Report *self, const Measure *measure, const EstimateHistory *history)
{
    const Estimate *first = first_drawn(history);
    size_t count = (size_t)(history->estimates + history->count - first);
    Point means[HISTORY_LIMIT];
    Point outline[2 * HISTORY_LIMIT];
    Extent x = NO_EXTENT;
    Extent y = NO_EXTENT;
    for (size_t i = 0; i < count; i++) {
        means[i] = (Point){(double)first[i].count, first[i].mean};
        outline[i] = (Point){means[i].x, means[i].y + first[i].half_width};
        outline[2 * count - 1 - i] = (Point){means[i].x, means[i].y - first[i].half_width};
        extent_include(&x, means[i].x);
        extent_include(&y, means[i].y + first[i].half_width);
        extent_include(&y, means[i].y - first[i].half_width);
    }
    open_narrowing_card(self, measure,
                        report_is_comparing(self) ? "with its interval, in the first scenario"
                                                  : "with its interval");
    Plot plot = {self->out, replication_axis(x), axis_around(y, 5)};
    plot_open(&plot, measure->name, "replications");
    plot_area(&plot, 0, outline, 2 * count);
    plot_line(&plot, 0, means, count);
    plot_close(&plot);
    report_put(self, "</div>\n");
}

static void put_margins(const Report *self, const Measure *measure,
                        const EstimateHistory *histories)
{
    const Job *job = self->results->job;
    Curves *curves = memory_new(1, sizeof *curves);
    for (size_t i = 0; i < report_charted_scenarios(self); i++) {
        Curve *curve = &curves->curves[i];
        const Estimate *end = histories[i].estimates + histories[i].count;
        for (const Estimate *at = first_drawn(&histories[i]); at < end; at++)
            curve->points[curve->count++] = (Point){
                (double)at->count, at->half_width > 0 ? at->half_width / fabs(at->mean) : 0};
    }
    Extent x = NO_EXTENT;
    Extent y = {0, 0};
    measure_curves(curves, &x, &y);
    open_narrowing_card(self, measure, "± as a share of the mean");
    Plot plot = {self->out, replication_axis(x), axis_around(y, 5)};
    plot.y.is_percent = true;
    plot_open(&plot, measure->name, "replications");
    for (size_t i = 0; i < job->precision_count; i++) {
        if (bytes_are(measure->name, job->precisions[i].measure))
            plot_level(&plot, job->precisions[i].share, "asked for");
    }
    put_curves(self, &plot, curves);
    free(curves);
}

void report_narrowing(const Report *self)
{
    LeadingMeasures leading = report_leading_measures(self);
    size_t drawn = 0;
    for (size_t i = 0; i < leading.count && drawn < NARROWING_LIMIT; i++) {
        const Measure *measure = leading.items[i];
        const EstimateHistory *histories = details_histories(self->details, measure->name);
        if (!histories || histories->count < 2 || !(measure_estimate(measure, 0).sd > 0))
            continue;
        if (drawn++ == 0) {
            report_open_section(self, "Enough replications?",
                                "The interval narrows as replications are added, but ever more "
                                "slowly: it takes four times as many to halve it. It covers the "
                                "play of chance, and not any error in the model or its data.");
            report_legend(self);
            report_put(self, "<div class='cards'>\n");
        }
        put_band(self, measure, histories);
        put_margins(self, measure, histories);
    }
    if (drawn > 0)
        report_put(self, "</div>\n");
}
