// How waits and tallies are spread: a card for each, with a strip for each scenario.
#include <inttypes.h>
#include <math.h>

#include "node/experiment/report_parts.h"

enum { BAR_LIMIT = 50, FEW_VALUES = 60, CARD_LIMIT = 24 };

// How far a sketch may have moved a value, as a share of it.
static const double ROUNDING = 0.01;

typedef struct {
    const Histogram *histograms; // One for each charted scenario.
    size_t strip_count;          // 1 if all scenarios are alike.
    bool is_wait;                // Those who did not wait are told in words, and have no bar.
    Axis axis;
    size_t bar_count;
    double shares[CHARTED_SCENARIO_LIMIT][BAR_LIMIT];
    double tallest[CHARTED_SCENARIO_LIMIT];
} Card;

static double total_of(const Histogram *histogram)
{
    double total = 0;
    for (size_t i = 0; i < histogram->count; i++)
        total += (double)histogram->bins[i].count;
    return total;
}

static double percentile(const Histogram *histogram, double share)
{
    double rank = share * total_of(histogram);
    for (size_t i = 0; i < histogram->count; i++) {
        rank -= (double)histogram->bins[i].count;
        if (rank <= 0)
            return histogram->bins[i].value;
    }
    return NAN;
}

static double share_between(const Histogram *histogram, double low, double high)
{
    double count = 0;
    for (const Bin *bin = histogram->bins; bin < histogram->bins + histogram->count; bin++)
        count += bin->value >= low && bin->value <= high ? (double)bin->count : 0;
    return count / total_of(histogram);
}

static void choose_bars(Card *card)
{
    Extent extent = NO_EXTENT;
    for (size_t i = 0; i < card->strip_count; i++) {
        extent_include(&extent, percentile(&card->histograms[i], 0.001));
        extent_include(&extent, percentile(&card->histograms[i], 0.995));
    }
    if (card->is_wait || (extent.low > 0 && extent.low < extent.high / 2))
        extent_include(&extent, 0);
    card->axis = axis_around(extent, 7);
    size_t steps = (size_t)lround((card->axis.high - card->axis.low) / card->axis.step);
    card->bar_count = steps * (steps * 10 <= BAR_LIMIT ? 10 : 5);
}

// A bin stands for the values around it. Giving it all to one bar would make a comb of the bars
// wherever they are about as fine as the bins.
static void add_bin(Card *card, size_t scenario, size_t index, double total)
{
    const Histogram *histogram = &card->histograms[scenario];
    const Bin *bin = &histogram->bins[index];
    double reach = histogram->count > FEW_VALUES ? ROUNDING * fabs(bin->value) : 0;
    double from =
        fmax(bin->value - reach, index > 0 ? (bin[-1].value + bin->value) / 2 : -INFINITY);
    double to = fmin(bin->value + reach,
                     index + 1 < histogram->count ? (bin->value + bin[1].value) / 2 : INFINITY);
    double start = axis_share(&card->axis, from) * (double)card->bar_count;
    double end = axis_share(&card->axis, to) * (double)card->bar_count;
    double *shares = card->shares[scenario];
    double share = (double)bin->count / total;
    if (end <= start) {
        shares[(size_t)fmin(start, (double)card->bar_count - 1)] += share;
        return;
    }
    for (size_t bar = (size_t)start; (double)bar < end; bar++)
        shares[bar] +=
            share * (fmin(end, (double)bar + 1) - fmax(start, (double)bar)) / (end - start);
}

static void fill_bars(Card *card, size_t scenario)
{
    const Histogram *histogram = &card->histograms[scenario];
    double total = total_of(histogram);
    for (size_t i = 0; i < histogram->count; i++) {
        double value = histogram->bins[i].value;
        if (value >= card->axis.low && value <= card->axis.high && (value != 0 || !card->is_wait))
            add_bin(card, scenario, i, total);
    }
    for (size_t bar = 0; bar < card->bar_count; bar++)
        card->tallest[scenario] = fmax(card->tallest[scenario], card->shares[scenario][bar]);
}

static void put_caption(const Report *self, const Card *card, size_t scenario)
{
    const Histogram *histogram = &card->histograms[scenario];
    report_put(self, "<p class='caption'>");
    if (card->strip_count > 1)
        report_scenario(self, scenario);
    else if (report_is_comparing(self))
        report_put(self, "<span>Every scenario</span>");
    report_put(self, "<small>");
    if (histogram->count == 0) {
        report_put(self, "no data</small></p>");
        return;
    }
    double median = percentile(histogram, 0.5);
    if (card->is_wait)
        report_put(self, "%.0f%% did not wait · ", 100 * share_between(histogram, 0, 0));
    if (!card->is_wait || (median > 0 && card->strip_count == 1))
        report_put(self, "half within %s · ", figure_rough(median, FIGURE_PLAIN).mean);
    report_put(self, "95%% within %s</small></p>",
               figure_rough(percentile(histogram, 0.95), FIGURE_PLAIN).mean);
}

static void put_strip(const Report *self, const Card *card, size_t scenario)
{
    int height = card->strip_count > 1 ? 36 : 130;
    double width = 100.0 / (double)card->bar_count;
    double span = (card->axis.high - card->axis.low) / (double)card->bar_count;
    put_caption(self, card, scenario);
    report_put(self, "<svg class='strip s%zu' height='%d' role='img' aria-label='Histogram'>",
               scenario, height);
    for (size_t bar = 0; bar < card->bar_count; bar++) {
        double share = card->shares[scenario][bar];
        double tall = share > 0 ? height * share / card->tallest[scenario] : 0;
        double from = card->axis.low + (double)bar * span;
        if (tall >= 0.05)
            report_put(self,
                       "<rect x='%.2f%%' y='%.1f' width='%.2f%%' height='%.1f'>"
                       "<title>%.6g to %.6g: %.2g%%</title></rect>",
                       (double)bar * width, height - tall, 0.88 * width, tall, from, from + span,
                       share < 0.995 ? 100 * share : 99);
    }
    report_put(self, "</svg>\n");
}

static bool is_alike(const Report *self, const Measure *count)
{
    const char *suffix = count->kind == SUBJECT_RESOURCE ? ".wait.mean" : ".mean";
    return results_agree(self->results, count) &&
           results_agree(self->results, results_find(self->results, count->subject, suffix));
}

static void put_card(const Report *self, const Measure *measure, const Histogram *histograms)
{
    Card card = {.histograms = histograms, .is_wait = measure->kind == SUBJECT_RESOURCE};
    card.strip_count = is_alike(self, measure) ? 1 : report_charted_scenarios(self);
    choose_bars(&card);
    for (size_t i = 0; i < card.strip_count; i++)
        fill_bars(&card, i);
    report_put(self, "<div class='card histogram'><h3>%s", card.is_wait ? "Wait for " : "");
    html_text(self->out, measure->subject);
    report_put(self, "</h3>\n");
    for (size_t i = 0; i < card.strip_count; i++)
        put_strip(self, &card, i);
    Tick ticks[TICK_LIMIT];
    report_put(self, "<svg height='20' aria-hidden='true'>");
    for (size_t i = 0, count = axis_ticks(&card.axis, ticks); i < count; i++)
        report_put(self, "<text x='%.2f%%' y='15' text-anchor='middle'>%s</text>",
                   100 * ticks[i].share, ticks[i].label);
    report_put(self, "</svg></div>\n");
}

void report_histograms(const Report *self)
{
    const Results *results = self->results;
    if (self->details->histograms.names.count == 0)
        return;
    report_open_section(self, "Behind the means",
                        "How single waits and other values are spread, with the replications "
                        "pooled. A taller bar is a more "
                        "common value, and a long tail means that a few fare much worse than the "
                        "mean. Those who did not wait have no bar, and the most extreme half "
                        "percent may lie beyond the edge.");
    if (results_replications(results) > results->job->charted_replications)
        report_put(self,
                   "<p class='aside'>These, and the charts over time, are drawn from the "
                   "first %" PRIu32 " replications.</p>\n",
                   results->job->charted_replications);
    report_left_out(self, results->job->scenario_count, CHARTED_SCENARIO_LIMIT, "scenarios");
    report_put(self, "<div class='cards'>\n");
    size_t count = 0;
    // Tallies, then waits, and after both those that no scenario changes.
    for (int group = 0; group < 4; group++) {
        for (size_t i = 0; i < results->measure_count; i++) {
            const Measure *measure = &results->measures[i];
            const Histogram *histograms = details_histograms(self->details, measure->name);
            if (histograms &&
                (measure->kind == SUBJECT_RESOURCE) + 2 * is_alike(self, measure) == group &&
                count++ < CARD_LIMIT)
                put_card(self, measure, histograms);
        }
    }
    report_put(self, "</div>\n");
}
