// The forms that programs read. The table for a person is in summary_table.c.
#include "node/experiment/summary.h"

#include <math.h>
#include <unistr.h>

#include "common/memory.h"
#include "common/number.h"
#include "node/experiment/csv.h"

static const char *const COLUMNS[] = {"n",       "mean", "sd",       "ci_low",
                                      "ci_high", "diff", "diff_low", "diff_high"};

typedef struct {
    double cells[COUNT_OF(COLUMNS)];
} Row;

static Row row_for(const Measure *measure, size_t scenario)
{
    Estimate value = measure_estimate(measure, scenario);
    Estimate change = measure_difference(measure, scenario);
    return (Row){{(double)value.count, value.mean, value.sd, value.mean - value.half_width,
                  value.mean + value.half_width, change.mean, change.mean - change.half_width,
                  change.mean + change.half_width}};
}

void summary_csv(const Results *results, Buffer *out)
{
    buffer_append_string(out, "scenario,measure");
    for (size_t i = 0; i < COUNT_OF(COLUMNS); i++)
        csv_text(out, bytes_of_string(COLUMNS[i]));
    buffer_append_byte(out, '\n');
    for (size_t scenario = 0; scenario < results->job->scenario_count; scenario++) {
        for (size_t i = 0; i < results->measure_count; i++) {
            csv_first_text(out, bytes_of_string(results->job->scenarios[scenario].name));
            csv_text(out, results->measures[i].name);
            Row row = row_for(&results->measures[i], scenario);
            for (size_t column = 0; column < COUNT_OF(COLUMNS); column++)
                csv_number(out, row.cells[column]);
            buffer_append_byte(out, '\n');
        }
    }
}

bool summary_has_layers(const Job *job)
{
    for (size_t i = 0; i < job->scenario_count; i++) {
        if (job->scenarios[i].layer)
            return true;
    }
    return false;
}

void summary_scenarios(const Results *results, Buffer *out)
{
    const Job *job = results->job;
    bool has_layers = summary_has_layers(job);
    buffer_append_string(out, "scenario");
    for (size_t i = 0; i < results->parameters.count; i++)
        csv_text(out, results->parameters.items[i]);
    buffer_append_string(out, has_layers ? ",layer\n" : "\n");
    for (size_t index = 0; index < job->scenario_count; index++) {
        const Scenario *scenario = &job->scenarios[index];
        csv_first_text(out, bytes_of_string(scenario->name));
        for (size_t i = 0; i < results->parameters.count; i++)
            csv_text(out, results->parameter_values[i][index]);
        if (has_layers)
            csv_text(out, bytes_of_string(scenario->layer ? scenario->layer : "none"));
        buffer_append_byte(out, '\n');
    }
}

// JSON

json_t *summary_json_text(Bytes text)
{
    Buffer valid = {0};
    for (size_t at = 0; at < text.length;) {
        ucs4_t character;
        uint8_t encoded[4];
        at += (size_t)u8_mbtouc(&character, (const uint8_t *)text.data + at, text.length - at);
        buffer_append(&valid, encoded, (size_t)u8_uctomb(encoded, character, sizeof encoded));
    }
    json_t *string = json_stringn(buffer_string(&valid), valid.length);
    buffer_release(&valid);
    return string;
}

json_t *summary_json_list(const Names *texts)
{
    json_t *list = json_array();
    for (size_t i = 0; i < texts->count; i++)
        json_array_append_new(list, summary_json_text(texts->items[i]));
    return list;
}

static int append_dumped(const char *text, size_t length, void *out)
{
    buffer_append(out, text, length);
    return 0;
}

void summary_json_append(json_t *value, Buffer *out)
{
    json_dump_callback(value, append_dumped, out, JSON_INDENT(2));
    buffer_append_byte(out, '\n');
    json_decref(value);
}

// JSON has no infinity, so that goes as text.
static json_t *json_of_number(double number)
{
    if (isnan(number))
        return json_null();
    if (isinf(number))
        return json_string(number_text(number).text);
    bool is_whole = fabs(number) < 0x1p53 && number == floor(number);
    return is_whole ? json_integer((json_int_t)number) : json_real(number);
}

static json_t *json_of_row(const Results *results, const Measure *measure, size_t scenario)
{
    json_t *object =
        json_pack("{so so}", "scenario",
                  summary_json_text(bytes_of_string(results->job->scenarios[scenario].name)),
                  "measure", summary_json_text(measure->name));
    Row row = row_for(measure, scenario);
    for (size_t column = 0; column < COUNT_OF(COLUMNS); column++)
        json_object_set_new(object, COLUMNS[column], json_of_number(row.cells[column]));
    return object;
}

void summary_json(const Results *results, const Names *notes, Buffer *out)
{
    const Job *job = results->job;
    json_int_t replications = (json_int_t)results_replications(results);
    json_t *rows = json_array();
    for (size_t scenario = 0; scenario < job->scenario_count; scenario++) {
        for (size_t i = 0; i < results->measure_count; i++)
            json_array_append_new(rows, json_of_row(results, &results->measures[i], scenario));
    }
    summary_json_append(json_pack("{so sI sI so so}", "model",
                                  summary_json_text(bytes_of_string(job->model)), "seed",
                                  (json_int_t)job->seed, "replications", replications, "summary",
                                  rows, "notes", summary_json_list(notes)),
                        out);
}
