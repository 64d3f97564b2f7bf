#include "node/experiment/report_parts.h"

#include "common/memory.h"

static size_t add_leading(const Measure *measure, const Measure **found, size_t count)
{
    for (size_t i = 0; i < count; i++) {
        if (found[i] == measure)
            return count;
    }
    found[count] = measure;
    return count + (measure != NULL);
}

size_t report_leading_measures(const Report *self, const Measure **found, size_t limit)
{
    static const SubjectKind KINDS[] = {SUBJECT_RESULT, SUBJECT_TALLY, SUBJECT_COUNT,
                                        SUBJECT_TRACK,  SUBJECT_STOCK, SUBJECT_RESOURCE};
    const Results *results = self->results;
    size_t count = 0;
    for (size_t i = 0; i < results->job->precision_count && count < limit; i++) {
        Bytes name = bytes_of_string(results->job->precisions[i].measure);
        count = add_leading(results_find(results, name, ""), found, count);
    }
    for (size_t kind = 0; kind < COUNT_OF(KINDS); kind++) {
        for (size_t i = 0; i < results->measure_count && count < limit; i++) {
            const Measure *measure = &results->measures[i];
            if (measure->kind == KINDS[kind] && measure_is_headline(measure))
                count = add_leading(measure, found, count);
        }
    }
    return count;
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
    report_put(self, "</p>\n");
}

void report_left_out(const Report *self, size_t total, size_t limit, const char *things)
{
    if (total > limit)
        report_put(self, "<p class='aside'>%zu more %s are in summary.csv.</p>\n", total - limit,
                   things);
}
