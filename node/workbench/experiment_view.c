#include <dirent.h>
#include <stdlib.h>

#include "node/experiment/figure.h"
#include "node/experiment/summary.h"
#include "node/workbench/experiment_run.h"

// The files have the rest.
enum { SHOWN_SCENARIO_LIMIT = 48, LISTED_MEASURE_LIMIT = 2000, OVERVIEW_MEASURE_LIMIT = 40 };

static size_t at_most(size_t count, size_t limit)
{
    return count < limit ? count : limit;
}

static json_t *json_of_text(const Buffer *text)
{
    return text->length ? json_of_bytes(buffer_bytes(text)) : json_null();
}

json_t *experiment_describe_model(const WorkbenchOptions *options, const Model *model)
{
    static const char *const KINDS[] = {[PARAMETER_NUMBER] = "number",
                                        [PARAMETER_TRUTH] = "truth",
                                        [PARAMETER_TEXT] = "text",
                                        [PARAMETER_OTHER] = "other"};
    json_t *parameters = json_array(), *layers = json_array(), *sets = json_array();
    for (size_t i = 0; i < model_parameter_count(model); i++) {
        const ModelParameter *each = model_parameter(model, i);
        json_array_append_new(parameters,
                              json_pack("{so ss so so}", "name", json_of_string(each->name), "kind",
                                        KINDS[each->kind], "initial", json_of_string(each->initial),
                                        "allowed", json_of_string(each->allowed)));
    }
    for (size_t i = 0; i < model_layer_count(model); i++)
        json_array_append_new(layers, json_of_string(model_layer(model, i)));
    for (size_t i = 0; i < options->set_count; i++)
        json_array_append_new(sets, json_of_string(options->sets[i]));
    return json_pack("{so so so so sI so}", "parameters", parameters, "layers", layers, "sets",
                     sets, "layer", json_of_string(options->layer), "seed",
                     (json_int_t)options->seed, "cluster", json_of_string(options->cluster_file));
}

json_t *experiment_run_brief(const ExperimentRun *self)
{
    static const char *const STATES[] = {[RUN_RUNNING] = "running",
                                         [RUN_DONE] = "done",
                                         [RUN_FAILED] = "failed",
                                         [RUN_CANCELLED] = "cancelled"};
    uint64_t replications = results_replications(collector_results(self->collector));
    return json_pack("{sI ss so sI sI sI sf sf sb}", "id", (json_int_t)self->id, "state",
                     STATES[self->state], "error", json_of_text(&self->failure), "replications",
                     (json_int_t)replications, "wanted", (json_int_t)self->job.replications,
                     "scenario_count", (json_int_t)self->job.scenario_count, "progress",
                     self->progress, "seconds", (double)self->elapsed_ms / 1000, "local",
                     !self->session.cluster_file);
}

static int is_visible(const struct dirent *entry)
{
    return entry->d_name[0] != '.';
}

json_t *experiment_run_files(const ExperimentRun *self)
{
    json_t *files = json_array();
    struct dirent **entries = NULL;
    int count =
        self->state == RUN_DONE ? scandir(self->folder.data, &entries, is_visible, alphasort) : 0;
    for (int i = 0; i < count; i++) {
        json_array_append_new(files, json_of_string(entries[i]->d_name));
        free(entries[i]);
    }
    free(entries);
    return files;
}

// Its words have the digits that the interval supports, as in the report.
static json_t *json_of_estimate(Estimate estimate, FigureStyle style)
{
    Figure figure = figure_of(estimate, style);
    return json_pack("{so so ss ss}", "mean", json_of_number(estimate.mean), "half_width",
                     json_of_number(estimate.half_width), "text", figure.mean, "margin",
                     figure.margin);
}

static json_t *json_of_measure(const Job *job, const Measure *measure)
{
    json_t *values = json_array(), *differences = json_array();
    for (size_t i = 0; i < at_most(job->scenario_count, SHOWN_SCENARIO_LIMIT); i++) {
        json_array_append_new(values, json_of_estimate(measure_estimate(measure, i), FIGURE_PLAIN));
        json_array_append_new(differences,
                              json_of_estimate(measure_difference(measure, i), FIGURE_SIGNED));
    }
    return json_pack("{so so so}", "name", json_of_bytes(measure->name), "values", values,
                     "differences", differences);
}

static json_t *json_of_interval(const Moments *moments)
{
    Estimate estimate = moments_estimate(moments);
    return json_pack("{so so}", "mean", json_of_number(estimate.mean), "half_width",
                     json_of_number(estimate.half_width));
}

static json_t *json_of_moment(uint64_t replications, const Outcome *outcomes, size_t count)
{
    json_t *values = json_array(), *differences = json_array();
    for (size_t i = 0; i < count; i++) {
        json_array_append_new(values, json_of_interval(&outcomes[i].values));
        json_array_append_new(differences, json_of_interval(&outcomes[i].differences));
    }
    return json_pack("{sI so so}", "replications", (json_int_t)replications, "values", values,
                     "differences", differences);
}

// The milestones, and then the present.
static json_t *json_of_history(const ExperimentRun *self, const Results *results, size_t measure)
{
    json_t *history = json_array();
    size_t scenarios = milestone_scenario_count(&self->job);
    uint64_t now = results_replications(results);
    for (size_t i = 0; i < self->milestone_count; i++) {
        const Milestone *each = &self->milestones[i];
        if (measure < each->measure_count && each->replications < now)
            json_array_append_new(history,
                                  json_of_moment(each->replications,
                                                 each->outcomes + measure * scenarios, scenarios));
    }
    json_array_append_new(history,
                          json_of_moment(now, results->measures[measure].outcomes, scenarios));
    return history;
}

// What a model works out or tallies for itself is likeliest to be what its user is after.
static int interest_of(const Results *results, const Measure *measure, const char *asked)
{
    if (asked && bytes_are(measure->name, asked))
        return 4;
    if (results_is_target(results, measure))
        return 3;
    if (!measure_is_headline(measure))
        return 0;
    return measure->kind == SUBJECT_TALLY || measure->kind == SUBJECT_RESULT ? 2 : 1;
}

static json_t *json_of_chosen(const ExperimentRun *self, const Results *results, const char *asked)
{
    if (results->measure_count == 0)
        return json_null();
    const Measure *measures = results->measures;
    size_t best = 0;
    for (size_t i = 1; i < results->measure_count; i++) {
        if (interest_of(results, &measures[i], asked) >
            interest_of(results, &measures[best], asked))
            best = i;
    }
    json_t *chosen = json_of_measure(&self->job, &measures[best]);
    json_object_set_new(chosen, "history", json_of_history(self, results, best));
    return chosen;
}

static void add_results(const ExperimentRun *self, const char *asked, json_t *detail)
{
    const Results *results = collector_results(self->collector);
    json_t *scenarios = json_array(), *names = json_array(), *overview = json_array();
    for (size_t i = 0; i < at_most(self->job.scenario_count, SHOWN_SCENARIO_LIMIT); i++)
        json_array_append_new(scenarios, json_of_string(self->job.scenarios[i].name));
    for (size_t i = 0; i < at_most(results->measure_count, LISTED_MEASURE_LIMIT); i++) {
        const Measure *measure = &results->measures[i];
        json_array_append_new(names, json_of_bytes(measure->name));
        if (measure_is_headline(measure) && json_array_size(overview) < OVERVIEW_MEASURE_LIMIT)
            json_array_append_new(overview, json_of_measure(&self->job, measure));
    }
    json_object_set_new(detail, "scenarios", scenarios);
    json_object_set_new(detail, "measures", names);
    json_object_set_new(detail, "overview", overview);
    json_object_set_new(detail, "chosen", json_of_chosen(self, results, asked));
}

json_t *experiment_run_detail(const ExperimentRun *self, const char *measure)
{
    json_t *detail = experiment_run_brief(self);
    add_results(self, measure, detail);
    Buffer command = {0};
    job_command(&self->job, &command);
    json_object_set_new(detail, "command", json_of_text(&command));
    buffer_release(&command);
    json_object_set_new(detail, "seeks_precision", json_boolean(self->job.precision_count > 0));
    json_object_set_new(detail, "trouble", json_of_text(&self->trouble));
    json_object_set_new(detail, "warnings", json_of_text(&self->warnings));
    json_object_set_new(detail, "shown", json_of_text(&self->shown));
    json_object_set_new(detail, "notes", summary_json_list(collector_notes(self->collector)));
    json_object_set_new(detail, "files", experiment_run_files(self));
    return detail;
}
