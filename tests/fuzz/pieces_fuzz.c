// Whatever a node sends as a task's results, the client makes its summaries and report, or refuses.
#include "node/experiment/notes.h"
#include "node/experiment/report.h"
#include "node/experiment/summary.h"
#include "tests/fuzz/fuzz.h"

enum { SCENARIOS = 2, REPLICATIONS = 3 };

// Each task takes the entries with its values scaled, so that there are intervals to draw.
static void add_task(Results *results, Details *details, Bytes entries)
{
    EntryReader reader = {0};
    entry_reader_add(&reader, entries);
    const Measure *measure = NULL;
    Entry entry;
    Error error;
    while (entry_read(&reader, &entry) == READ_ENTRY) {
        entry.value *= (double)(results->task_count + 1);
        if (entry.kind == ENTRY_READING)
            measure = results_add_reading(results, &entry, &error);
        if (entry.kind == ENTRY_PARAMETER)
            results_add_parameter(results, entry.subject, entry.text);
        details_add(details, results->task_count % SCENARIOS, &entry, measure);
    }
    results_end_task(results);
    entry_reader_release(&reader);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    Job job = {.model = "m.flex",
               .scenarios = (Scenario[SCENARIOS]){{.name = "a"}, {.name = "b"}},
               .scenario_count = SCENARIOS,
               .replications = REPLICATIONS,
               .charted_scenarios = SCENARIOS};
    Results results = {.job = &job};
    Details details = {0};
    for (int replication = 1; replication <= REPLICATIONS; replication++) {
        for (int scenario = 0; scenario < SCENARIOS; scenario++)
            add_task(&results, &details, (Bytes){(const char *)data, size});
        details_end_replication(&details, &results, replication == REPLICATIONS);
    }
    Names notes = {0};
    Buffer out = {0};
    notes_make(&results, &notes);
    summary_table(&results, &notes, &out);
    summary_csv(&results, &out);
    summary_json(&results, &notes, &out);
    summary_scenarios(&results, &out);
    Manifest manifest = manifest_start(&job);
    report_write(&(Report){&results, &details, &notes, &manifest, &out});
    buffer_release(&out);
    names_release(&notes);
    details_release(&details);
    results_release(&results);
    return 0;
}
