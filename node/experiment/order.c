#include "node/experiment/order.h"

#include <stdlib.h>

#include "node/experiment/details.h"

enum { PRECISION_DEFAULT_REPLICATIONS = 10000 };

static bool add_precision(Job *job, const char *text, Error *error)
{
    const char *equals = strrchr(text, '=');
    char *rest = NULL;
    double percent = equals ? strtod(equals + 1, &rest) : 0;
    if (equals == text || !(percent > 0 && percent <= 100) || strcmp(rest, "%") != 0)
        return error_set(error, STATUS_USAGE,
                         "--precision takes a measure and a percentage, as in stay.mean=5%%, not "
                         "'%s'",
                         text);
    job->precisions[job->precision_count++] =
        (Precision){job_keep(job, (Bytes){text, (size_t)(equals - text)}), percent / 100};
    return true;
}

static bool set_replications(const Order *self, Job *job, Error *error)
{
    job->seed = self->seed;
    job->first_replication = self->only_replication ? self->only_replication : 1;
    job->replications = self->precision_count > 0 ? PRECISION_DEFAULT_REPLICATIONS : 1;
    if (self->replications && !self->only_replication)
        job->replications = self->replications;
    job->memory_limit_bytes = self->memory_bytes;
    job->sites = self->sites;
    job->timeout_seconds = self->timeout_seconds;
    job->precisions = arena_allocate(&job->arena, self->precision_count * sizeof(Precision));
    for (size_t i = 0; i < self->precision_count; i++) {
        if (!add_precision(job, self->precisions[i], error))
            return false;
    }
    return true;
}

static bool read_scenarios(ScenarioRequest *request, Job *job, Inputs *inputs, Error *error)
{
    if (!request->file_name)
        return true;
    if (!request->file_contents.data)
        return inputs_read_scenarios(inputs, job, request->file_name, &request->file_contents,
                                     error);
    job_add_file(job, (JobFile){FILE_SCENARIOS, request->file_name, request->file_contents, NULL});
    return true;
}

static void set_outputs(const Order *self, Job *job)
{
    job->traces = self->traces;
    job->sample_interval = self->sample_interval;
    if (!self->may_write_files)
        return;
    job->keeps_rows = true;
    job->charted_replications = CHARTED_REPLICATION_LIMIT;
    job->charted_scenarios = job->scenario_count < CHARTED_SCENARIO_LIMIT
                                 ? (uint32_t)job->scenario_count
                                 : CHARTED_SCENARIO_LIMIT;
}

bool order_fill_job(const Order *self, Job *job, Model *model, Inputs *inputs, Buffer *warnings,
                    Error *error)
{
    buffer_append_string(warnings, model_warnings(model));
    ScenarioRequest scenarios = self->scenarios;
    if (!set_replications(self, job, error) || !read_scenarios(&scenarios, job, inputs, error) ||
        !scenarios_make(job, model, &scenarios, warnings, error))
        return false;
    inputs_carry_tables(inputs, job, model);
    set_outputs(self, job);
    return true;
}
