// Starts from one scenario with the --set values, then multiplies it by the rows of the file and by
// each sweep in turn.
#include "node/experiment/scenarios.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <strings.h>

#include "common/memory.h"
#include "common/number.h"
#include "common/spelling.h"
#include "node/experiment/csv.h"
#include "node/experiment/names.h"
#include "node/library/table_file.h"
#include "node/library/table_rows.h"

static const char LAYER[] = "layer";
static const char NAME_COLUMN[] = "scenario";

// Any other unknown column is refused, since it may be a parameter misspelt.
static const char *const REMARK_COLUMNS[] = {"note",    "notes",    "remark",     "remarks",
                                             "comment", "comments", "description"};

typedef struct {
    Job *job;
    Model *model;
    Names fixed;  // Given by --set or --layer.
    Names varied; // By a column or a sweep.
    Error *error;
} Builder;

static const ModelParameter *find_parameter(const Builder *self, const char *name)
{
    for (size_t i = 0; i < model_parameter_count(self->model); i++) {
        if (strcmp(model_parameter(self->model, i)->name, name) == 0)
            return model_parameter(self->model, i);
    }
    return NULL;
}

static bool names_layer(const Builder *self, const char *name)
{
    return strcmp(name, LAYER) == 0 && !find_parameter(self, name);
}

static const char *keep_buffer(const Builder *self, Buffer *text)
{
    const char *kept = job_keep(self->job, buffer_bytes(text));
    buffer_release(text);
    return kept;
}

// One scenario

static bool choose_layer(const Builder *self, Scenario *scenario, const char *name)
{
    scenario->layer = strcmp(name, "none") == 0 ? NULL : name;
    Spelling spelling = {.typed = bytes_of_string(name)};
    for (size_t i = 0; i < model_layer_count(self->model); i++) {
        if (strcmp(model_layer(self->model, i), name) == 0)
            return true;
        spelling_offer(&spelling, bytes_of_string(model_layer(self->model, i)));
    }
    if (!scenario->layer)
        return true;
    Buffer hint = {0};
    spelling_suggest(&spelling, &hint);
    return error_set(self->error, STATUS_USAGE, "%s has no layer '%s'%s", self->job->model, name,
                     keep_buffer(self, &hint));
}

static bool apply(const Builder *self, Scenario *scenario, Setting setting)
{
    if (names_layer(self, setting.name))
        return choose_layer(self, scenario, setting.value);
    if (!model_check_setting(self->model, setting, self->error))
        return false;
    size_t at = 0;
    while (at < scenario->setting_count && strcmp(scenario->settings[at].name, setting.name) != 0)
        at++;
    scenario->settings[at] = setting;
    scenario->setting_count += at == scenario->setting_count;
    return true;
}

// With room for every parameter.
static Scenario copy_of(const Builder *self, const Scenario *original)
{
    Scenario copy = *original;
    copy.settings =
        arena_allocate(&self->job->arena, model_parameter_count(self->model) * sizeof(Setting));
    for (size_t i = 0; i < original->setting_count; i++)
        copy.settings[i] = original->settings[i];
    return copy;
}

static void extend_name(const Builder *self, Scenario *scenario, Setting setting)
{
    Buffer name = {0};
    buffer_format(&name, "%s%s%s=%s", scenario->name, *scenario->name ? " " : "", setting.name,
                  setting.value);
    scenario->name = keep_buffer(self, &name);
}

// Gives the job room for `factor` times its scenarios, and gives the old ones.
static const Scenario *multiply(const Builder *self, size_t factor)
{
    Job *job = self->job;
    if (factor > SCENARIO_LIMIT / job->scenario_count) {
        error_format(self->error, STATUS_USAGE, "a job may have %d scenarios at most",
                     SCENARIO_LIMIT);
        return NULL;
    }
    const Scenario *old = job->scenarios;
    job->scenario_count *= factor;
    job->scenarios = arena_allocate(&job->arena, job->scenario_count * sizeof(Scenario));
    return old;
}

static bool split_setting(const Builder *self, const char *flag, const char *text, Setting *setting)
{
    const char *equals = strchr(text, '=');
    if (!equals || equals == text)
        return error_set(self->error, STATUS_USAGE, "%s takes NAME=VALUE, not '%s'", flag, text);
    *setting = (Setting){job_keep(self->job, (Bytes){text, (size_t)(equals - text)}), equals + 1};
    return true;
}

static bool start_base(Builder *self, const ScenarioRequest *request)
{
    Scenario *base = self->job->scenarios = arena_allocate(&self->job->arena, sizeof *base);
    self->job->scenario_count = 1;
    *base = copy_of(self, &(Scenario){.name = ""});
    for (size_t i = 0; i < request->set_count; i++) {
        Setting setting;
        if (!split_setting(self, "--set", request->sets[i], &setting) ||
            !apply(self, base, setting))
            return false;
        names_add(&self->fixed, bytes_of_string(setting.name));
    }
    if (request->layer && names_layer(self, LAYER))
        names_add(&self->fixed, bytes_of_string(LAYER));
    return !request->layer || choose_layer(self, base, request->layer);
}

// Sweeps

// Gives how many of FROM, TO and STEP the text holds, or 0 if it is no range.
static int read_range(const char *text, double bounds[3])
{
    for (int count = 0; count < 3; text++) {
        char *rest;
        bounds[count] = strtod(text, &rest);
        if (rest == text || !isfinite(bounds[count++]) || (*rest && *rest != ':'))
            return 0;
        if (!*rest)
            return count > 1 ? count : 0;
        text = rest;
    }
    return 0;
}

// Rounds away what binary fractions add, so that 0.1:0.3:0.1 ends in 0.3.
static NumberText range_value(double from, double step, size_t index)
{
    double value = from + (double)index * step;
    char rounded[32];
    snprintf(rounded, sizeof rounded, "%.14g", fabs(value) < 1e-9 * fabs(step) ? 0 : value);
    return number_text(value == floor(value) ? value : strtod(rounded, NULL));
}

static bool add_value(const Builder *self, Setting sweep, Bytes value, Names *values)
{
    size_t known = values->count;
    if (value.length == 0)
        return error_set(self->error, STATUS_USAGE, "--sweep %s=%s has an empty value", sweep.name,
                         sweep.value);
    return names_add(values, value) == known ||
           error_set(self->error, STATUS_USAGE, "--sweep %s=%s has %.*s twice", sweep.name,
                     sweep.value, BYTES_FORMAT(value));
}

static bool add_range(const Builder *self, Setting sweep, const double bounds[3], Names *values)
{
    double steps = floor((bounds[1] - bounds[0]) / bounds[2] + 1e-9);
    if (bounds[2] == 0 || steps < 0)
        return error_set(self->error, STATUS_USAGE,
                         "--sweep %s=%s has no values: steps of %s never lead from %s to %s",
                         sweep.name, sweep.value, number_text(bounds[2]).text,
                         number_text(bounds[0]).text, number_text(bounds[1]).text);
    // One more than the limit is enough to be refused.
    for (size_t i = 0; (double)i <= steps && i <= SCENARIO_LIMIT; i++) {
        NumberText value = range_value(bounds[0], bounds[2], i);
        if (!add_value(self, sweep, bytes_of_string(value.text), values))
            return false;
    }
    return true;
}

// Up to the first comma that is outside any vector, record or quoted text.
static size_t value_length(const char *text)
{
    int depth = 0;
    bool is_quoted = false;
    size_t length = 0;
    for (; text[length] && (text[length] != ',' || depth > 0 || is_quoted); length++) {
        is_quoted ^= text[length] == '"';
        if (!is_quoted)
            depth += (strchr("[({", text[length]) != NULL) - (strchr("])}", text[length]) != NULL);
    }
    return length;
}

static bool list_values(const Builder *self, Setting sweep, Names *values)
{
    const ModelParameter *parameter = find_parameter(self, sweep.name);
    bool is_text = parameter && parameter->kind == PARAMETER_TEXT;
    for (const char *rest = sweep.value;; rest++) {
        Bytes written = {rest, is_text ? strcspn(rest, ",") : value_length(rest)};
        const char *value = job_keep(self->job, table_trim(written));
        double bounds[3];
        int given = is_text ? 0 : read_range(value, bounds);
        if (given == 2)
            bounds[2] = 1;
        if (given ? !add_range(self, sweep, bounds, values)
                  : !add_value(self, sweep, bytes_of_string(value), values))
            return false;
        rest += written.length;
        if (!*rest)
            return true;
    }
}

static bool cross(const Builder *self, const char *name, const Names *values)
{
    const Scenario *old = multiply(self, values->count);
    for (size_t i = 0; old && i < self->job->scenario_count; i++) {
        Scenario *scenario = &self->job->scenarios[i];
        Setting setting = {name, job_keep(self->job, values->items[i % values->count])};
        *scenario = copy_of(self, &old[i / values->count]);
        extend_name(self, scenario, setting);
        if (!apply(self, scenario, setting))
            return false;
    }
    return old != NULL;
}

static bool apply_sweep(Builder *self, const char *text)
{
    Setting sweep;
    if (!split_setting(self, "--sweep", text, &sweep))
        return false;
    Bytes name = bytes_of_string(sweep.name);
    if (names_find(&self->fixed, name) != NO_NAME || names_find(&self->varied, name) != NO_NAME)
        return error_set(self->error, STATUS_USAGE,
                         "'%s' is swept, so no other flag or column may give it a value",
                         sweep.name);
    names_add(&self->varied, name);
    Names values = {0};
    bool done = list_values(self, sweep, &values) && cross(self, sweep.name, &values);
    names_release(&values);
    return done;
}

// A file of scenarios

typedef struct {
    const char *setting; // The parameter that the column sets, or LAYER, or NULL.
    bool is_name;
} Column;

typedef struct {
    const char *name;
    Table *table;
    Column *columns;
} Sheet;

static const char *fold(const Builder *self, Bytes header)
{
    Buffer folded = {0};
    table_fold_header(&folded, header);
    return keep_buffer(self, &folded);
}

static bool read_heading(const Builder *self, const Sheet *sheet, Bytes header, Column *column)
{
    const char *folded = fold(self, header);
    Spelling spelling = {.typed = bytes_of_string(folded)};
    column->is_name = strcmp(folded, NAME_COLUMN) == 0;
    column->setting = strcmp(folded, LAYER) == 0 ? LAYER : NULL;
    spelling_offer(&spelling, bytes_of_string(NAME_COLUMN));
    for (size_t i = 0; i < model_parameter_count(self->model); i++) {
        Bytes name = bytes_of_string(model_parameter(self->model, i)->name);
        if (strcmp(fold(self, name), folded) == 0)
            column->setting = job_keep(self->job, name); // The job outlasts the model.
        if (bytes_equal(name, header))
            break;
        spelling_offer(&spelling, name);
    }
    bool is_known = column->is_name || column->setting;
    for (size_t i = 0; i < COUNT_OF(REMARK_COLUMNS); i++)
        is_known |= strcmp(folded, REMARK_COLUMNS[i]) == 0;
    if (is_known)
        return true;
    Buffer hint = {0};
    spelling_suggest(&spelling, &hint);
    if (hint.length == 0)
        buffer_append_string(&hint, "; a column of your own remarks may be named 'notes'");
    return table_refuse(self->error, sheet->name, sheet->table->header_line,
                        "the column '%s' is not a parameter of %s%s", header.data, self->job->model,
                        keep_buffer(self, &hint));
}

// As `--set` would take it.
static const char *cell_value(const Builder *self, const char *name, const TableCell *cell)
{
    const ModelParameter *parameter = find_parameter(self, name);
    const char *text = job_keep(self->job, csv_unguard(cell->text));
    if (!parameter || parameter->kind == PARAMETER_TEXT)
        return text;
    if (cell->kind == TABLE_CELL_NUMBER)
        return job_keep(self->job, bytes_of_string(number_text(cell->number).text));
    bool is_truth = parameter->kind == PARAMETER_TRUTH;
    if (strcasecmp(text, "true") == 0 || (is_truth && strcasecmp(text, "yes") == 0))
        return "true";
    if (strcasecmp(text, "false") == 0 || (is_truth && strcasecmp(text, "no") == 0))
        return "false";
    return text;
}

static bool read_row(const Builder *self, const Sheet *sheet, size_t row, Scenario *scenario)
{
    const char *given_name = NULL;
    for (size_t i = 0; i < sheet->table->column_count; i++) {
        const TableCell *cell = table_cell(sheet->table, row, i);
        const Column *column = &sheet->columns[i];
        if (cell->kind != TABLE_CELL_EMPTY && column->is_name)
            given_name = job_keep(self->job, csv_unguard(cell->text));
        if (cell->kind == TABLE_CELL_EMPTY || !column->setting)
            continue;
        Setting setting = {column->setting, cell_value(self, column->setting, cell)};
        if (!apply(self, scenario, setting))
            return table_refuse(self->error, sheet->name, sheet->table->lines[row], "%s",
                                self->error->message);
        extend_name(self, scenario, setting);
    }
    if (given_name || !*scenario->name)
        scenario->name = given_name ? given_name : "base";
    return true;
}

static bool read_rows(const Builder *self, const Sheet *sheet)
{
    const Table *table = sheet->table;
    if (table->row_count == 0)
        return table_refuse(self->error, sheet->name, table->header_line,
                            "there are no scenarios under this header");
    const Scenario *base = multiply(self, table->row_count);
    Names names = {0};
    bool done = base != NULL;
    for (size_t row = 0; done && row < table->row_count; row++) {
        Scenario *scenario = &self->job->scenarios[row];
        *scenario = copy_of(self, base);
        done = read_row(self, sheet, row, scenario);
        size_t first = names_add(&names, bytes_of_string(scenario->name));
        if (done && first != row)
            done = table_refuse(self->error, sheet->name, table->lines[row],
                                "the scenario '%s' is on line %u too", scenario->name,
                                table->lines[first]);
    }
    names_release(&names);
    return done;
}

// A --set value stands in for the column's empty cells, so without any it does nothing.
static void warn_if_overruled(const Builder *self, const Sheet *sheet, size_t column, Buffer *out)
{
    const char *name = sheet->columns[column].setting;
    bool is_overruled = names_find(&self->fixed, bytes_of_string(name)) != NO_NAME;
    for (size_t row = 0; row < sheet->table->row_count; row++)
        is_overruled &= table_cell(sheet->table, row, column)->kind != TABLE_CELL_EMPTY;
    if (is_overruled)
        buffer_format(out,
                      "flexm: warning: every row of %s gives '%s', so the value on the command "
                      "line is not used\n",
                      sheet->name, name);
}

static bool apply_file(Builder *self, const ScenarioRequest *request, Buffer *warnings)
{
    Sheet sheet = {.name = request->file_name};
    sheet.table = table_read(sheet.name, request->file_contents, self->error);
    if (!sheet.table)
        return false;
    sheet.columns = arena_allocate(&self->job->arena, sheet.table->column_count * sizeof(Column));
    bool done = true;
    for (size_t i = 0; done && i < sheet.table->column_count; i++) {
        done = read_heading(self, &sheet, sheet.table->headers[i], &sheet.columns[i]);
        if (done && sheet.columns[i].setting) {
            names_add(&self->varied, bytes_of_string(sheet.columns[i].setting));
            warn_if_overruled(self, &sheet, i, warnings);
        }
    }
    done = done && read_rows(self, &sheet);
    table_destroy(sheet.table);
    return done;
}

bool scenarios_make(Job *job, Model *model, const ScenarioRequest *request, Buffer *warnings,
                    Error *error)
{
    Builder self = {.job = job, .model = model, .error = error};
    bool done =
        start_base(&self, request) && (!request->file_name || apply_file(&self, request, warnings));
    for (size_t i = 0; done && i < request->sweep_count; i++)
        done = apply_sweep(&self, request->sweeps[i]);
    if (done && !*job->scenarios[0].name)
        job->scenarios[0].name = "base";
    names_release(&self.fixed);
    names_release(&self.varied);
    return done;
}
