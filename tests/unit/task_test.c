#include <setjmp.h>
#include <stdarg.h>
#include <stddef.h>
#include <stdint.h>

#include <cmocka.h>

#include "node/experiment/collector.h"
#include "node/experiment/summary.h"

static const char BUSY_MODEL[] = "desk <- resource(\"desk\", 1)\n"
                                 "to visitor() [\n"
                                 "  use desk for exponential(0.8)\n"
                                 "  Show <- now\n"
                                 "  emit(\"visits\", {at: now})\n"
                                 "]\n"
                                 "every exponential(1) do act visitor()\n"
                                 "simulate(10000)\n";

static Scenario base = {.name = "base"};

static Job job_of(const char *source)
{
    Job job = {.model = "m.flex",
               .scenarios = &base,
               .scenario_count = 1,
               .seed = 1,
               .first_replication = 1,
               .replications = 1,
               .keeps_rows = true,
               .traces = true,
               .sample_interval = 3,
               .charted_scenarios = 1,
               .charted_replications = 1};
    job_add_file(&job, (JobFile){FILE_SOURCE, "m.flex", bytes_of_string(source), NULL});
    return job;
}

static InputAnswer answer_when_asked_again(void *times_asked, const char *name, Buffer *contents)
{
    assert_string_equal(name, "ab.csv");
    if (++*(int *)times_asked == 1)
        return INPUT_PENDING;
    buffer_append_string(contents, "x\n7\n");
    return INPUT_READY;
}

// Gives the pieces, each after its length.
static Buffer run_task(const char *source, uint64_t budget, int *times_asked)
{
    Job job = job_of(source);
    Buffer description = {0};
    job_pack(&job, &description);
    Error error;
    Plan *plan =
        plan_open(buffer_bytes(&description), answer_when_asked_again, times_asked, &error);
    assert_non_null(plan);
    Task *task = task_new(plan, NULL, 0);
    Buffer pieces = {0};
    for (TaskState state = TASK_PAUSED; state != TASK_DONE;) {
        Buffer piece = {0};
        state = task_run(task, budget, &piece);
        assert_int_not_equal(state, TASK_FAILED);
        assert_in_range(piece.length, 0, PIECE_LIMIT_BYTES);
        if (piece.length > 0)
            buffer_format(&pieces, "%zu:", piece.length);
        buffer_append(&pieces, piece.data, piece.length);
        buffer_release(&piece);
    }
    task_destroy(task);
    plan_destroy(plan);
    buffer_release(&description);
    job_release(&job);
    return pieces;
}

static void pieces_do_not_depend_on_slicing(void **state)
{
    (void)state;
    Buffer whole = run_task(BUSY_MODEL, UINT64_MAX, NULL);
    Buffer sliced = run_task(BUSY_MODEL, 7, NULL);
    assert_true(whole.length > (size_t)3 * PIECE_LIMIT_BYTES);
    assert_true(bytes_equal(buffer_bytes(&whole), buffer_bytes(&sliced)));
    buffer_release(&whole);
    buffer_release(&sliced);
}

static void pieces_do_not_depend_on_when_a_table_comes(void **state)
{
    (void)state;
    static const char MODEL[] = "for i in 1 to 2 do Show <- table(\"a\" # \"b.csv\")[1].x\n";
    int late_asked = 0;
    int prompt_asked = 1;
    Buffer late = run_task(MODEL, 1000, &late_asked);
    Buffer prompt = run_task(MODEL, 1000, &prompt_asked);
    assert_int_equal(late_asked, 2);
    assert_true(bytes_equal(buffer_bytes(&late), buffer_bytes(&prompt)));
    buffer_release(&late);
    buffer_release(&prompt);
}

static void keep_shown(void *shown, Bytes text)
{
    buffer_append(shown, text.data, text.length);
}

// These bytes are format 1, as a cluster's store holds it. They must never need to change.
static void reads_stored_entries_cut_anywhere(void **state)
{
    (void)state;
    static const char ENTRIES[] = "\1\2hi"
                                  "\0\4stay"
                                  "\0\5.mean"
                                  "\4\0\1\3\2\x40\x04";
    Job job = job_of("");
    Buffer text = {0};
    Error error;
    Collector *collector =
        collector_new(&job, &(CollectorOptions){.context = &text, .show = keep_shown}, &error);
    for (size_t i = 0; i < sizeof ENTRIES - 1; i++) {
        bool is_last = i == sizeof ENTRIES - 2;
        Bytes piece = {(char[]){1, 0, ENTRIES[i]}, 3};
        assert_int_equal(collector_add(collector, piece, is_last, "n1", &error),
                         is_last ? COLLECTOR_COMPLETE : COLLECTOR_GOES_ON);
    }
    assert_string_equal(text.data, "hi");
    summary_csv(collector_results(collector), &text);
    assert_non_null(strstr(text.data, "\nbase,stay.mean,1,2.5,,,,,,\n"));
    collector_destroy(collector);
    buffer_release(&text);
    job_release(&job);
}

static void refuses_newer_formats(void **state)
{
    (void)state;
    Job job = job_of("");
    Error error;
    Collector *collector = collector_new(&job, &(CollectorOptions){0}, &error);
    assert_int_equal(collector_add(collector, (Bytes){"\2\0", 2}, true, "n1", &error),
                     COLLECTOR_FAILED);
    assert_non_null(strstr(error.message, "newer"));
    assert_null(plan_open((Bytes){"\x08\2", 2}, NULL, NULL, &error));
    assert_non_null(strstr(error.message, "description is in format 2"));
    collector_destroy(collector);
    job_release(&job);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(pieces_do_not_depend_on_slicing),
        cmocka_unit_test(pieces_do_not_depend_on_when_a_table_comes),
        cmocka_unit_test(reads_stored_entries_cut_anywhere),
        cmocka_unit_test(refuses_newer_formats),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
