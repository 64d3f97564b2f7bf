#include "node/experiment/notes.h"

#include <inttypes.h>
#include <math.h>

#include "node/experiment/figure.h"

enum { NOTES_OF_A_KIND = 8, SCENARIOS_IN_A_NOTE = 4 };

// The share of replications, or of processes, from which it is worth saying something.
static const double TROUBLING_SHARE = 0.1;

// Appends how bad it is in that scenario, or gives false if all is well there.
typedef bool Check(const Results *results, const Measure *measure, size_t scenario, Buffer *out);

typedef struct {
    Check *check;
    bool names_subject; // Rather than the whole measure.
    const char *before_name;
    const char *after_name;
    const char *consequence;
} Concern;

static void append_share_of_replications(const Results *results, uint64_t count, Buffer *out)
{
    if (results_replications(results) == 1)
        buffer_append_string(out, "this replication");
    else
        buffer_format(out, "%" PRIu64 " of %" PRIu64 " replications", count,
                      results_replications(results));
}

static bool never_settles(const Results *results, const Measure *measure, size_t scenario,
                          Buffer *out)
{
    uint64_t count = measure->outcomes[scenario].unsettled_count;
    if ((double)count < TROUBLING_SHARE * (double)results_replications(results))
        return false;
    append_share_of_replications(results, count, out);
    return true;
}

static bool leaves_many_unfinished(const Results *results, const Measure *measure, size_t scenario,
                                   Buffer *out)
{
    // Only a site's prefix puts a dot in a procedure's name, and the pooled measure speaks for all.
    if (!measure_is(measure, SUBJECT_PROCEDURE, ".unfinished") ||
        memchr(measure->subject.data, '.', measure->subject.length))
        return false;
    Estimate unfinished = measure_estimate(measure, scenario);
    Estimate started =
        measure_estimate(results_find(results, measure->subject, ".started"), scenario);
    // A fixed cast that is never meant to finish, such as the machines of a workshop.
    bool is_permanent =
        started.mean == 0 || (unfinished.mean == started.mean && !(unfinished.sd > 0));
    if (is_permanent || unfinished.mean < 2 || !(unfinished.mean >= TROUBLING_SHARE * started.mean))
        return false;
    buffer_format(out, "%s of %s", figure_rough(unfinished.mean, FIGURE_PLAIN).mean,
                  figure_rough(started.mean, FIGURE_PLAIN).mean);
    return true;
}

static bool is_sometimes_missing(const Results *results, const Measure *measure, size_t scenario,
                                 Buffer *out)
{
    uint64_t count = measure->outcomes[scenario].values.count;
    if (!measure_is_headline(measure) || count == 0 || count == results_replications(results))
        return false;
    append_share_of_replications(results, results_replications(results) - count, out);
    return true;
}

static const Concern CONCERNS[] = {
    {never_settles, true, "The line for ", " never settles: it kept growing in ",
     "Its waits depend on how long the run is, and leave out those still in line."},
    {leaves_many_unfinished, true, "Many ", " processes are unfinished at the end, on average ",
     "Whatever is measured when they finish leaves them out, and they tend to be the slow ones."},
    {is_sometimes_missing, false, "The measure ", " is missing from ",
     "Its mean and interval come from the other replications alone."},
};

// Empty if no scenario is affected.
static void list_scenarios(const Results *results, const Concern *concern, const Measure *measure,
                           Buffer *out)
{
    const Job *job = results->job;
    Buffer degree = {0};
    size_t found = 0;
    for (size_t i = 0; i < job->scenario_count; i++) {
        buffer_truncate(&degree, 0);
        if (!concern->check(results, measure, i, &degree) || found++ >= SCENARIOS_IN_A_NOTE)
            continue;
        buffer_format(out, "%s%s", found > 1 ? ", " : "", buffer_string(&degree));
        if (job->scenario_count > 1)
            buffer_format(out, " (%s)", job->scenarios[i].name);
    }
    if (found > SCENARIOS_IN_A_NOTE)
        buffer_format(out, ", and likewise in %zu more", found - SCENARIOS_IN_A_NOTE);
    buffer_release(&degree);
}

static void keep(Names *notes, Buffer *note)
{
    names_add(notes, buffer_bytes(note));
    buffer_release(note);
}

static void raise_concern(const Results *results, const Concern *concern, Names *notes)
{
    Buffer note = {0};
    size_t found = 0;
    for (size_t i = 0; i < results->measure_count; i++) {
        const Measure *measure = &results->measures[i];
        Buffer scenarios = {0};
        list_scenarios(results, concern, measure, &scenarios);
        if (scenarios.length > 0 && found++ < NOTES_OF_A_KIND) {
            Bytes name = concern->names_subject ? measure->subject : measure->name;
            buffer_format(&note, "%s'%.*s'%s%s. %s", concern->before_name, BYTES_FORMAT(name),
                          concern->after_name, scenarios.data, concern->consequence);
            keep(notes, &note);
        }
        buffer_release(&scenarios);
    }
    if (found > NOTES_OF_A_KIND) {
        buffer_format(&note, "The same goes for %zu more.", found - NOTES_OF_A_KIND);
        keep(notes, &note);
    }
}

static void note_precision(const Results *results, const Precision *wanted, Names *notes)
{
    double reached = results_precision(results, wanted->measure);
    if (reached <= wanted->share)
        return;
    Buffer note = {0};
    buffer_format(&note, "'%s' did not reach a precision of %s%% in %" PRIu64 " replications",
                  wanted->measure, figure_rough(100 * wanted->share, FIGURE_PLAIN).mean,
                  results_replications(results));
    double ratio = reached / wanted->share;
    if (isfinite(reached))
        buffer_format(&note, ", only %s%%. It would take about %.0f; raise --reps.",
                      figure_rough(100 * reached, FIGURE_PLAIN).mean,
                      ceil(ratio * ratio * (double)results_replications(results)));
    else
        buffer_format(&note, ": that needs %d values or more, and a mean other than 0.",
                      PRECISION_LEAST_REPLICATIONS);
    keep(notes, &note);
}

void notes_make(const Results *results, Names *notes)
{
    for (size_t i = 0; i < results->job->precision_count; i++)
        note_precision(results, &results->job->precisions[i], notes);
    for (size_t i = 0; i < sizeof CONCERNS / sizeof *CONCERNS; i++)
        raise_concern(results, &CONCERNS[i], notes);
}
