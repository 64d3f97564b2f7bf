// The page's frame and its tables. The charts are in the other report_ files.
#include "node/experiment/report.h"

#include <inttypes.h>

#include "common/embed.h"
#include "common/version.h"
#include "node/experiment/report_parts.h"
#include "node/experiment/summary.h"

enum { LISTED_SCENARIO_LIMIT = 200, APPENDIX_SCENARIO_LIMIT = 24, APPENDIX_MEASURE_LIMIT = 1000 };

EMBED_TEXT(REPORT_STYLE, "node/experiment/report.css");

// "treatment_centre.flex" reads as "treatment centre".
static void put_model_title(const Report *self)
{
    const char *name = path_base(self->results->job->model);
    const char *extension = strrchr(name, '.');
    Buffer title = {0};
    for (const char *at = name; *at && (at != extension || at == name); at++)
        buffer_append_byte(&title, (char)(*at == '_' ? ' ' : *at));
    html_text(self->out, buffer_bytes(&title));
    buffer_release(&title);
}

static void put_head(const Report *self)
{
    report_put(self, "<!DOCTYPE html>\n<html lang='en'>\n<head>\n<meta charset='utf-8'>\n"
                     "<meta name='viewport' content='width=device-width, initial-scale=1'>\n"
                     "<meta http-equiv='Content-Security-Policy' "
                     "content=\"default-src 'none'; style-src 'unsafe-inline'\">\n<title>");
    put_model_title(self);
    report_put(self, ": simulation results</title>\n<style>\n%s</style>\n</head>\n", REPORT_STYLE);
}

static void put_heading(const Report *self)
{
    const Job *job = self->results->job;
    uint64_t replications = results_replications(self->results);
    report_put(self, "<header>\n<p class='kicker'>Simulation results</p>\n<h1>");
    put_model_title(self);
    report_put(self, "</h1>\n<p class='lead'>");
    if (report_is_comparing(self))
        report_put(self, "Each of %zu scenarios was simulated ", job->scenario_count);
    else
        report_put(self, "The model was simulated ");
    if (replications == 1)
        report_put(self, "once. One run may be lucky or unlucky, and cannot tell how much: more "
                         "replications would give each figure an interval.");
    else
        report_put(self,
                   "%" PRIu64 " times, with different luck each time. A figure is the mean of "
                   "those replications, and ± gives its 95%% confidence interval: how far the "
                   "mean of endless replications might lie from it.",
                   replications);
    report_put(self, " Times are in the model’s own unit.</p>\n</header>\n");
}

static void put_notes(const Report *self)
{
    if (self->notes->count == 0)
        return;
    report_put(self, "<aside class='notes'>\n<h3>Read with care</h3>\n<ul>\n");
    for (size_t i = 0; i < self->notes->count; i++) {
        report_put(self, "<li>");
        html_text(self->out, self->notes->items[i]);
        report_put(self, "</li>\n");
    }
    report_put(self, "</ul>\n</aside>\n");
}

// The scenarios

static bool parameter_varies(const Results *results, size_t parameter)
{
    const Bytes *values = results->parameter_values[parameter];
    for (size_t i = 1; i < results->job->scenario_count; i++) {
        if (!bytes_equal(values[i], values[0]))
            return true;
    }
    return false;
}

static void put_cell(const Report *self, const char *tag, bool is_marked, Bytes text)
{
    report_put(self, "<%s%s>", tag, is_marked ? " class='changed'" : "");
    html_text(self->out, text);
    report_put(self, "</%s>", tag);
}

static Bytes layer_of(const Job *job, size_t scenario)
{
    const char *layer = job->scenarios[scenario].layer;
    return bytes_of_string(layer ? layer : "none");
}

static bool layer_varies(const Job *job)
{
    for (size_t i = 1; i < job->scenario_count; i++) {
        if (!bytes_equal(layer_of(job, i), layer_of(job, 0)))
            return true;
    }
    return false;
}

static void put_scenario_table(const Report *self, const Names *varied, bool has_layers)
{
    const Results *results = self->results;
    const Job *job = results->job;
    report_put(self, "<div class='card scrolls'><table class='data'>\n<tr><th>Scenario</th>");
    for (size_t i = 0; i < varied->count; i++)
        put_cell(self, "th", false, varied->items[i]);
    report_put(self, "%s</tr>\n", has_layers ? "<th>layer</th>" : "");
    for (size_t row = 0; row < job->scenario_count && row < LISTED_SCENARIO_LIMIT; row++) {
        report_put(self, "<tr><th>");
        report_scenario(self, row);
        report_put(self, "</th>");
        for (size_t i = 0; i < varied->count; i++) {
            const Bytes *values =
                results->parameter_values[names_find(&results->parameters, varied->items[i])];
            put_cell(self, "td", !bytes_equal(values[row], values[0]), values[row]);
        }
        if (has_layers)
            put_cell(self, "td", !bytes_equal(layer_of(job, row), layer_of(job, 0)),
                     layer_of(job, row));
        report_put(self, "</tr>\n");
    }
    report_put(self, "</table></div>\n");
    report_left_out(self, job->scenario_count, LISTED_SCENARIO_LIMIT, "scenarios");
}

// A sweep's scenarios are named by their settings, so a table of them would add nothing.
static bool names_tell_all(const Job *job)
{
    for (size_t i = 0; i < job->file_count; i++) {
        if (job->files[i].role == FILE_SCENARIOS)
            return false;
    }
    return true;
}

static void put_setting(const Report *self, Bytes name, Bytes value)
{
    report_put(self, "<span class='setting'>");
    html_text(self->out, name);
    report_put(self, " ");
    put_cell(self, "b", false, value);
    report_put(self, "</span> ");
}

static void put_scenarios(const Report *self)
{
    const Results *results = self->results;
    bool has_layers = summary_has_layers(results->job);
    if (results->parameters.count == 0 && !has_layers)
        return;
    Names varied = {0};
    for (size_t i = 0; i < results->parameters.count; i++) {
        if (parameter_varies(results, i))
            names_add(&varied, results->parameters.items[i]);
    }
    if (report_is_comparing(self) && !names_tell_all(results->job)) {
        report_open_section(self, "What was tried",
                            "Marked settings differ from those of the first scenario.");
        put_scenario_table(self, &varied, layer_varies(results->job));
    }
    report_put(self, "<p class='settings'>");
    if (varied.count < results->parameters.count)
        report_put(self, report_is_comparing(self) ? "In every scenario: " : "Settings: ");
    for (size_t i = 0; i < results->parameters.count; i++) {
        if (!parameter_varies(results, i))
            put_setting(self, results->parameters.items[i], results->parameter_values[i][0]);
    }
    if (has_layers && !layer_varies(results->job))
        put_setting(self, bytes_of_string("layer"), layer_of(results->job, 0));
    report_put(self, "</p>\n");
    names_release(&varied);
}

// The end of the page

static void put_appendix(const Report *self)
{
    const Results *results = self->results;
    size_t total = results->job->scenario_count;
    size_t scenarios = total < APPENDIX_SCENARIO_LIMIT ? total : APPENDIX_SCENARIO_LIMIT;
    if (results->measure_count == 0)
        return;
    report_put(self, "<details>\n<summary>Every measure</summary>\n"
                     "<div class='card scrolls'><table class='data'>\n<tr><th>Measure</th>");
    for (size_t scenario = 0; scenario < scenarios; scenario++)
        put_cell(self, "th", false, bytes_of_string(results->job->scenarios[scenario].name));
    report_put(self, "</tr>\n");
    for (size_t i = 0; i < results->measure_count && i < APPENDIX_MEASURE_LIMIT; i++) {
        report_put(self, "<tr>");
        put_cell(self, "th", false, results->measures[i].name);
        for (size_t scenario = 0; scenario < scenarios; scenario++) {
            report_put(self, "<td>");
            report_figure(self, measure_estimate(&results->measures[i], scenario), FIGURE_PLAIN);
            report_put(self, "</td>");
        }
        report_put(self, "</tr>\n");
    }
    report_put(self, "</table></div>\n");
    report_left_out(self, total, APPENDIX_SCENARIO_LIMIT, "scenarios");
    report_left_out(self, results->measure_count, APPENDIX_MEASURE_LIMIT, "measures");
    report_put(self, "</details>\n");
}

static void put_provenance(const Report *self)
{
    const Job *job = self->results->job;
    Buffer command = {0};
    job_command(job, &command);
    report_put(self,
               "<footer>\n<p>Made by FLEX " FLEX_VERSION " with seed %" PRIu64
               ". This command gives the same figures again, from the files with these BLAKE2b "
               "hashes.</p>\n",
               job->seed);
    put_cell(self, "pre", false, buffer_bytes(&command));
    buffer_release(&command);
    report_put(self, "\n<ul>\n");
    for (size_t i = 0; i < self->manifest->inputs.count; i++) {
        report_put(self, "<li><code>%.16s…</code> ", hash_text(self->manifest->hashes[i]).text);
        html_text(self->out, self->manifest->inputs.items[i]);
        report_put(self, "</li>\n");
    }
    report_put(self, "</ul>\n</footer>\n");
}

void report_write(const Report *self)
{
    put_head(self);
    report_put(self, "<body>\n<main>\n");
    put_heading(self);
    report_findings(self);
    put_notes(self);
    put_scenarios(self);
    report_comparisons(self);
    report_utilisation(self);
    report_histograms(self);
    report_lines(self);
    report_warmup(self);
    report_narrowing(self);
    put_appendix(self);
    put_provenance(self);
    report_put(self, "</main>\n</body>\n</html>\n");
}
