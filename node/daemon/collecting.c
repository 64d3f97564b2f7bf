#include "node/daemon/collecting.h"

#include <inttypes.h>
#include <math.h>

#include "common/file.h"

JobRequest collecting_request(const Job *job, Inputs *inputs, SessionOptions *options,
                              Buffer *description)
{
    job_pack(job, description);
    JobRequest request = {
        .description = buffer_bytes(description),
        .task_count = job_task_count(job),
        .title = path_base(job->model),
        .may_end_early = job->precision_count > 0,
    };
    options->find_input = inputs_find;
    options->input_context = inputs;
    job_saves_equip(options->saves, options, &request);
    return request;
}

CollectorState collecting_take(Collector *collector, SessionEvent event, const Piece *piece,
                               Error *error)
{
    if (event == SESSION_PIECE)
        return collector_add(collector, piece->bytes, piece->is_last, piece->node, error);
    if (event == SESSION_ENDED)
        error_format(error, STATUS_CLUSTER, "the job ended before all its results came");
    return event == SESSION_WAITING ? COLLECTOR_GOES_ON : COLLECTOR_FAILED;
}

bool collecting_release(Session *session, CollectorState state, const Error *cause, bool is_ours,
                        Error *error)
{
    if (state == COLLECTOR_PRECISE)
        return session_finish_early(session, error);
    // When it is the cluster that failed, the job may yet finish, and be attached to.
    bool is_abandoned = state == COLLECTOR_GOES_ON ||
                        (state == COLLECTOR_FAILED && cause->status != STATUS_CLUSTER);
    return !is_ours || !is_abandoned || session_cancel(session, error);
}

JobSaves *collecting_saves_to_commit(const SessionOptions *options, const JobRequest *request)
{
    return !options->cluster_file || request->may_end_early ? options->saves : NULL;
}

bool collecting_commit(JobSaves *saves, const Session *session, const Collector *collector,
                       Error *error)
{
    if (!saves ||
        job_saves_commit(saves, session_job_id(session), collector_saved(collector), error))
        return true;
    error_append(error, "\nThe job succeeded, but what it saved is not in the store.");
    return false;
}

// An interval narrows with the square root of the replications, which tells how many it will take.
double collecting_expected_tasks(const Results *results)
{
    const Job *job = results->job;
    double expected = job->precision_count ? PRECISION_LEAST_REPLICATIONS : INFINITY;
    for (size_t i = 0; i < job->precision_count; i++) {
        double ratio =
            results_precision(results, job->precisions[i].measure) / job->precisions[i].share;
        expected = fmax(expected, ceil(ratio * ratio * (double)results_replications(results)));
    }
    return fmin(expected, (double)job->replications) * (double)job->scenario_count;
}

void collecting_explain_failure(const Results *results, Buffer *out)
{
    const Job *job = results->job;
    if (job_task_count(job) == 1 && job->first_replication == 1)
        return;
    TaskPlace place = job_place(job, results->task_count);
    buffer_format(out, "Replication %" PRIu64, place.replication);
    if (job->scenario_count > 1)
        buffer_format(out, " of the scenario '%s'", job->scenarios[place.scenario].name);
    buffer_append_string(out, " failed. To repeat just that one:\n  ");
    job_repeat_command(job, results->task_count, out);
    buffer_append_byte(out, '\n');
}
