// The summary for a person: the resources, then the model's own measures, then the notes.
#include "node/experiment/summary.h"

#include <inttypes.h>

#include "common/memory.h"
#include "node/experiment/grid.h"

enum { NOTE_WIDTH = 96 };

typedef enum { ALWAYS, IF_COMPARING, IF_ALONE, IF_ANY } Presence;

typedef struct {
    const char *heading;
    const char *suffix;
    FigureStyle style; // A signed figure is the change from the first scenario.
    Presence presence;
} ResourceColumn;

static const ResourceColumn RESOURCE_COLUMNS[] = {
    {"utilisation", ".utilisation", FIGURE_PERCENT, ALWAYS},
    {"mean wait", ".wait.mean", FIGURE_PLAIN, ALWAYS},
    {"change in wait", ".wait.mean", FIGURE_SIGNED, IF_COMPARING},
    {"p95 wait", ".wait.p95", FIGURE_PLAIN, IF_ALONE},
    {"mean line", ".queue.mean", FIGURE_PLAIN, ALWAYS},
    {"gave up", ".gave_up", FIGURE_PLAIN, IF_ANY},
};

static bool is_comparing(const Results *results)
{
    return results->job->scenario_count > 1;
}

static bool is_present(const Results *results, const ResourceColumn *column)
{
    if (column->presence != IF_ANY)
        return column->presence != (is_comparing(results) ? IF_ALONE : IF_COMPARING);
    for (size_t i = 0; i < results->measure_count; i++) {
        const Measure *measure = &results->measures[i];
        if (!measure_is(measure, SUBJECT_RESOURCE, column->suffix))
            continue;
        for (size_t scenario = 0; scenario < results->job->scenario_count; scenario++) {
            if (measure->outcomes[scenario].values.sum > 0)
                return true;
        }
    }
    return false;
}

static void add_heading(Grid *grid, const char *heading)
{
    grid_add_text(grid, bytes_of_string(heading));
    grid->column_count++;
}

// Where the scenarios agree, one row stands for all.
static size_t row_count(const Results *results, bool agree)
{
    return agree ? 1 : results->job->scenario_count;
}

static void start_row(Grid *grid, const Results *results, Bytes name, size_t scenario, bool agree)
{
    grid_add_text(grid, scenario == 0 ? name : bytes_of_string(""));
    if (is_comparing(results))
        grid_add_text(grid,
                      bytes_of_string(agree ? "(all)" : results->job->scenarios[scenario].name));
}

static void add_figure(Grid *grid, const Measure *measure, size_t scenario, FigureStyle style)
{
    if (style != FIGURE_SIGNED)
        grid_add_figure(grid, figure_of(measure_estimate(measure, scenario), style));
    else if (scenario > 0)
        grid_add_figure(grid, figure_of(measure_difference(measure, scenario), style));
    else
        grid_add_text(grid, bytes_of_string(""));
}

static void append_resources(const Results *results, Buffer *out)
{
    Grid grid = {0};
    add_heading(&grid, "resource");
    if (is_comparing(results))
        add_heading(&grid, "scenario");
    const ResourceColumn *columns[COUNT_OF(RESOURCE_COLUMNS)];
    size_t count = 0;
    for (size_t i = 0; i < COUNT_OF(RESOURCE_COLUMNS); i++) {
        if (is_present(results, &RESOURCE_COLUMNS[i])) {
            columns[count++] = &RESOURCE_COLUMNS[i];
            add_heading(&grid, RESOURCE_COLUMNS[i].heading);
        }
    }
    for (size_t i = 0; i < results->measure_count; i++) {
        if (!measure_is(&results->measures[i], SUBJECT_RESOURCE, ".utilisation"))
            continue;
        Bytes name = results->measures[i].subject;
        bool agree = true;
        for (size_t column = 0; column < count; column++)
            agree &= results_agree(results, results_find(results, name, columns[column]->suffix));
        for (size_t scenario = 0; scenario < row_count(results, agree); scenario++) {
            start_row(&grid, results, name, scenario, agree);
            for (size_t column = 0; column < count; column++)
                add_figure(&grid, results_find(results, name, columns[column]->suffix), scenario,
                           columns[column]->style);
        }
    }
    grid_finish(&grid, out);
}

// With several scenarios to a measure, fewer measures fit on a screen.
static bool is_listed(const Results *results, const Measure *measure)
{
    if (results_is_target(results, measure))
        return true;
    if (measure->kind == SUBJECT_RESOURCE || measure->kind == SUBJECT_PROCEDURE)
        return false;
    if (measure_is_headline(measure) || strcmp(measure->suffix, ".p95") == 0)
        return true;
    return !is_comparing(results) && strcmp(measure->suffix, ".sd") != 0 &&
           strcmp(measure->suffix, ".p90") != 0 && !measure_is(measure, SUBJECT_TALLY, ".min");
}

static void append_measures(const Results *results, Buffer *out)
{
    Grid grid = {0};
    add_heading(&grid, "measure");
    if (is_comparing(results))
        add_heading(&grid, "scenario");
    add_heading(&grid, results_replications(results) > 1 ? "mean" : "value");
    if (is_comparing(results))
        add_heading(&grid, "change");
    for (size_t i = 0; i < results->measure_count; i++) {
        const Measure *measure = &results->measures[i];
        if (!is_listed(results, measure))
            continue;
        bool agree = results_agree(results, measure);
        for (size_t scenario = 0; scenario < row_count(results, agree); scenario++) {
            start_row(&grid, results, measure->name, scenario, agree);
            add_figure(&grid, measure, scenario, FIGURE_PLAIN);
            if (is_comparing(results))
                add_figure(&grid, measure, scenario, FIGURE_SIGNED);
        }
    }
    grid_finish(&grid, out);
}

static void append_title(const Results *results, Buffer *out)
{
    const Job *job = results->job;
    grid_append_printable(out, bytes_of_string(job->model));
    if (results_replications(results) == 1)
        buffer_format(out, ": replication %" PRIu64, job->first_replication);
    else
        buffer_format(out, ": %" PRIu64 " replications", results_replications(results));
    if (is_comparing(results))
        buffer_format(out, " of %zu scenarios", job->scenario_count);
    buffer_format(out, ", seed %" PRIu64 "\n", job->seed);
    buffer_append_string(out, results_replications(results) == 1
                                  ? "One replication gives no intervals; --reps 100 would."
                                  : "± gives the 95% interval.");
    if (is_comparing(results)) {
        buffer_append_string(out, " Changes are from '");
        grid_append_printable(out, bytes_of_string(job->scenarios[0].name));
        buffer_append_string(out, "', paired by replication.");
    }
    buffer_append_byte(out, '\n');
}

static void append_note(Bytes note, Buffer *out)
{
    static const char LABEL[] = "Note:";
    size_t column = strlen(LABEL);
    buffer_format(out, "\n%s", LABEL);
    for (const char *word = note.data; *word; word += strspn(word, " ")) {
        size_t length = strcspn(word, " ");
        if (column + length >= NOTE_WIDTH) {
            column = strlen(LABEL);
            buffer_format(out, "\n%*s", (int)column, "");
        }
        buffer_append_byte(out, ' ');
        grid_append_printable(out, (Bytes){word, length});
        column += 1 + length;
        word += length;
    }
    buffer_append_byte(out, '\n');
}

void summary_table(const Results *results, const Names *notes, Buffer *out)
{
    size_t start = out->length;
    append_title(results, out);
    size_t titled = out->length;
    append_resources(results, out);
    append_measures(results, out);
    for (size_t i = 0; i < notes->count; i++)
        append_note(notes->items[i], out);
    if (out->length == titled)
        buffer_truncate(out, start);
}
