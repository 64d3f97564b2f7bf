#include "node/experiment/report_parts.h"

#include <math.h>

#include "common/memory.h"

// Measures lead in the order of these, each from its greatest down.
typedef struct {
    bool was_asked_for;
    bool varies;
    int kind_rank;
    double size; // Only for waits: the model's own measures keep the model's order.
} Standing;

static Standing standing_of(const Results *results, const Measure *measure)
{
    static const SubjectKind LEAST_FIRST[] = {SUBJECT_RESOURCE, SUBJECT_STOCK, SUBJECT_TRACK,
                                              SUBJECT_COUNT,    SUBJECT_TALLY, SUBJECT_RESULT};
    Standing standing = {.was_asked_for = results_is_target(results, measure),
                         .varies = !results_agree(results, measure)};
    for (size_t i = 0; i < COUNT_OF(LEAST_FIRST); i++)
        standing.kind_rank += measure->kind == LEAST_FIRST[i] ? (int)i : 0;
    if (measure->kind != SUBJECT_RESOURCE)
        return standing;
    if (results->job->scenario_count == 1)
        standing.size = fmax(0, measure_estimate(measure, 0).mean);
    for (size_t i = 1; i < results->job->scenario_count; i++)
        standing.size = fmax(standing.size, fabs(measure_difference(measure, i).mean));
    return standing;
}

static bool stands_above(Standing first, Standing second)
{
    if (first.was_asked_for != second.was_asked_for)
        return first.was_asked_for;
    if (first.varies != second.varies)
        return first.varies;
    if (first.kind_rank != second.kind_rank)
        return first.kind_rank > second.kind_rank;
    return first.size > second.size;
}

LeadingMeasures report_leading_measures(const Report *self)
{
    const Results *results = self->results;
    LeadingMeasures leading = {0};
    Standing standings[LEADING_LIMIT];
    for (size_t i = 0; i < results->measure_count; i++) {
        const Measure *measure = &results->measures[i];
        if (!measure_is_headline(measure) && !results_is_target(results, measure))
            continue;
        Standing standing = standing_of(results, measure);
        size_t at = leading.count;
        for (; at > 0 && stands_above(standing, standings[at - 1]); at--) {
            if (at < LEADING_LIMIT) {
                standings[at] = standings[at - 1];
                leading.items[at] = leading.items[at - 1];
            }
        }
        if (at < LEADING_LIMIT) {
            standings[at] = standing;
            leading.items[at] = measure;
        }
        leading.count += leading.count < LEADING_LIMIT;
        leading.total++;
    }
    return leading;
}

void report_open_section(const Report *self, const char *title, const char *explanation)
{
    report_put(self, "<h2>%s</h2>\n<p class='lead'>%s</p>\n", title, explanation);
}

void report_measure_title(const Report *self, const Measure *measure)
{
    static const char *const OPENINGS[] = {
        [SUBJECT_RESOURCE] = "Mean wait for ",
        [SUBJECT_STOCK] = "Mean level of ",
        [SUBJECT_TALLY] = "Mean ",
        [SUBJECT_TRACK] = "Mean ",
    };
    if (!measure_is_headline(measure) || !*measure->suffix) {
        html_text(self->out, measure->name);
        return;
    }
    if (measure->kind < COUNT_OF(OPENINGS) && OPENINGS[measure->kind])
        buffer_append_string(self->out, OPENINGS[measure->kind]);
    html_text(self->out, measure->subject);
}

void report_figure(const Report *self, Estimate estimate, FigureStyle style)
{
    Figure figure = figure_of(estimate, style);
    bool is_negative = figure.mean[0] == '-';
    if (is_negative && !figure.mean[1])
        report_put(self, "<span class='figure'><small>no data</small></span>");
    else
        report_put(self, "<span class='figure'><b>%s%s</b> <small>%s</small></span>",
                   is_negative ? "−" : "", figure.mean + is_negative, figure.margin);
}

void report_scenario(const Report *self, size_t scenario)
{
    report_put(self, "<span class='scenario'><i class='s%zu'></i>", scenario);
    html_text(self->out, bytes_of_string(self->results->job->scenarios[scenario].name));
    report_put(self, "</span>");
}

void report_legend(const Report *self)
{
    const Job *job = self->results->job;
    report_put(self, "<p class='legend'>");
    for (size_t i = 0; report_is_comparing(self) && i < report_charted_scenarios(self); i++)
        report_scenario(self, i);
    if (job->scenario_count > report_charted_scenarios(self))
        report_put(self, "<small>The first %zu of %zu scenarios.</small>",
                   report_charted_scenarios(self), job->scenario_count);
    if (report_is_comparing(self))
        report_put(self, "<small>Where lines coincide, the earlier scenario’s is on top.</small>");
    report_put(self, "</p>\n");
}

void report_left_out(const Report *self, size_t total, size_t limit, const char *things)
{
    if (total > limit)
        report_put(self, "<p class='aside'>%zu more %s are in summary.csv.</p>\n", total - limit,
                   things);
}
