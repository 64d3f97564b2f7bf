// Whichever forks are lent or recalled, and wherever checkpoints fall, a task makes the same
// pieces, and its memory is bounded.
#include <setjmp.h>
#include <stdarg.h>
#include <stddef.h>
#include <stdint.h>
#include <sys/param.h>

#include <cmocka.h>

#include "node/experiment/job.h"
#include "node/experiment/task_state.h"
#include "node/machine/stream.h"

enum { MEMORY_LIMIT_BYTES = 4 << 20 };

static const char MODEL[] =
    "to clinic(n) [\n"
    "  new desk <- resource(\"desk\" # n, 1)\n"
    "  to visitor() [ use desk for exponential(0.8); if uniform(0, 1) < 0.004 then Show <- now ]\n"
    "  every exponential(1) do act visitor()\n"
    "  simulate(6000)\n"
    "  emit(\"runs\", {n: n, wait: measure(\"desk\" # n # \".wait.mean\")})\n"
    "]\n"
    "to tree(n) [\n"
    "  save(\"deepest\", [n, load(\"deepest\")])\n"
    "  if n = 11 then fail(\"eleven\")\n"
    "  new futures <- if n < 8 then [fork(tree, 2 * n), fork(tree, 2 * n + 1)] else []\n"
    "  clinic(n)\n"
    "  try n * table(\"t\" # n mod 2)[1].x + sum(join(futures)) on error e [ Show <- e; 0 ]\n"
    "]\n"
    "result(\"sum\", tree(1))\n";

typedef struct {
    Plan *plan;
    Stream chance;
    bool is_meddling;
    unsigned loans;
    unsigned checkpoints;
    bool stays; // No task is moved.
    size_t peak_bytes;
    size_t peak_lender_entries;
} Trial;

static bool by_chance(Trial *trial, unsigned one_in)
{
    return trial->is_meddling && stream_next(&trial->chance) % one_in == 0;
}

static InputAnswer find_table(void *context, const char *name, Buffer *contents)
{
    (void)context;
    buffer_format(contents, "x\n%s\n", name + 1);
    return INPUT_READY;
}

static void run(Trial *trial, const Borrowed *borrowed, uint64_t index, Task *lender,
                LoanPlace place, Buffer *pieces);

// NOLINTNEXTLINE(misc-no-recursion): as deep as the model's tree.
static void serve_loan(Trial *trial, Task *lender, Bytes description)
{
    Error error;
    Borrowed *borrowed = borrowed_open(description, &error);
    assert_non_null(borrowed);
    trial->loans++;
    LoanPlace loan = task_loan(lender);
    for (LoanPlace place = {loan.loan, 0}; place.index < loan.index; place.index++) {
        if (by_chance(trial, 4))
            task_recall(lender, place, place.index + 1);
        else
            run(trial, borrowed, place.index, lender, place, NULL);
    }
    borrowed_destroy(borrowed);
}

static Task *move(Trial *trial, Task *task, const Borrowed *borrowed, uint64_t index,
                  uint64_t sequence)
{
    Buffer checkpoint = {0};
    if (task_freeze(task, &checkpoint)) {
        // One that this build cannot read must only cost time.
        if (trial->checkpoints++ % 64 == 63)
            buffer_truncate(&checkpoint, checkpoint.length / 2);
        task_destroy(task);
        task = task_resume(trial->plan, borrowed, index, buffer_bytes(&checkpoint), sequence);
    }
    buffer_release(&checkpoint);
    return task;
}

// A lent task's pieces go to its lender, and another's to `pieces`, each after its length.
// NOLINTNEXTLINE(misc-no-recursion)
static void run(Trial *trial, const Borrowed *borrowed, uint64_t index, Task *lender,
                LoanPlace place, Buffer *pieces)
{
    Task *task = task_new(trial->plan, borrowed, index);
    uint64_t sequence = 0;
    for (TaskState state = TASK_PAUSED; state != TASK_DONE;) {
        Buffer piece = {0};
        task_allow_lending(task, trial->is_meddling);
        state = task_run(task, 4096, &piece);
        assert_true(state != TASK_FAILED && state != TASK_AWAITS && state != TASK_NEEDS_INPUT);
        if (state == TASK_LENDS) {
            serve_loan(trial, task, buffer_bytes(&piece));
        } else if (state != TASK_PAUSED && lender) {
            task_take_back(lender, place, buffer_bytes(&piece), state == TASK_DONE);
        } else if (state != TASK_PAUSED) {
            buffer_append(pieces, &piece.length, sizeof piece.length);
            buffer_append(pieces, piece.data, piece.length);
        }
        sequence += state == TASK_PIECE;
        trial->peak_bytes = MAX(trial->peak_bytes, task_memory_bytes(task));
        trial->peak_lender_entries = MAX(trial->peak_lender_entries, task->lender.names.count);
        if (!trial->stays && by_chance(trial, 30))
            task = move(trial, task, borrowed, index, sequence);
        buffer_release(&piece);
    }
    task_destroy(task);
}

static void pieces_do_not_depend_on_lending_or_checkpoints(void **state)
{
    (void)state;
    Job job = {.model = "m.flex",
               .scenarios = &(Scenario){.name = "base"},
               .scenario_count = 1,
               .first_replication = 1,
               .replications = 1,
               .keeps_rows = true,
               .traces = true,
               .sample_interval = 3,
               .charted_scenarios = 1,
               .charted_replications = 1};
    job_add_file(&job, (JobFile){FILE_SOURCE, "m.flex", bytes_of_string(MODEL), NULL});
    Buffer description = {0}, expected = {0};
    job_pack(&job, &description);
    Error error;
    Trial trial = {.plan = plan_open(buffer_bytes(&description), find_table, NULL, &error)};
    assert_non_null(trial.plan);
    run(&trial, NULL, 0, NULL, (LoanPlace){0}, &expected);

    // Forks ripen by the clock, so a fast host needs more runs to lend as many.
    trial.is_meddling = true;
    for (int runs = 0; runs < 10 || trial.loans < 20 || trial.checkpoints < 130; runs++) {
        assert_in_range(runs, 0, 1000);
        Buffer pieces = {0};
        run(&trial, NULL, 0, NULL, (LoanPlace){0}, &pieces);
        assert_true(bytes_equal(buffer_bytes(&pieces), buffer_bytes(&expected)));
        buffer_release(&pieces);
    }
    plan_destroy(trial.plan);
    buffer_release(&description);
    buffer_release(&expected);
    job_release(&job);
}

// Runs one replication, which lends all that it can.
static Trial lend_all(const char *source)
{
    Job job = {.model = "m.flex",
               .scenarios = &(Scenario){.name = "base"},
               .scenario_count = 1,
               .first_replication = 1,
               .replications = 1,
               .memory_limit_bytes = MEMORY_LIMIT_BYTES};
    job_add_file(&job, (JobFile){FILE_SOURCE, "m.flex", bytes_of_string(source), NULL});
    Buffer description = {0}, pieces = {0};
    job_pack(&job, &description);
    Error error;
    Trial trial = {.plan = plan_open(buffer_bytes(&description), find_table, NULL, &error),
                   .is_meddling = true,
                   .stays = true};
    assert_non_null(trial.plan);
    run(&trial, NULL, 0, NULL, (LoanPlace){0}, &pieces);
    plan_destroy(trial.plan);
    buffer_release(&description);
    buffer_release(&pieces);
    job_release(&job);
    assert_true(trial.loans > 0);
    return trial;
}

static void outcomes_that_are_never_joined_do_not_pile_up(void **state)
{
    (void)state;
    Trial trial = lend_all("to draws() for i in 1 to 20000 do Show <- i\n"
                           "kept <- fork('6 * 7')\n"
                           "for turn in 1 to 100 do [ fork(draws); for i in 1 to 100000 do 0 ]\n"
                           "if join(kept) != 42 then fail(\"wrong\")\n");
    assert_in_range(trial.peak_bytes, 1, MEMORY_LIMIT_BYTES);
}

static void a_lent_fork_cannot_show_without_end(void **state)
{
    (void)state;
    Trial trial = lend_all("to chatter() while true do Show <- \"and so on\"\n"
                           "for turn in 1 to 4 do fork(chatter)\n"
                           "for i in 1 to 20000000 do 0\n");
    assert_in_range(trial.peak_bytes, MEMORY_LIMIT_BYTES / 2, 4 * MEMORY_LIMIT_BYTES);
}

static void joined_forks_are_forgotten_while_others_are_open(void **state)
{
    (void)state;
    Trial trial = lend_all("to batch() [\n"
                           "  new futures <- []\n"
                           "  for n in 1 to 100 do push(futures, fork(sqrt, n))\n"
                           "  for i in 1 to 2000000 do 0\n"
                           "  sum(join(slice(futures, 5, 100)))\n"
                           "]\n"
                           "first <- batch()\n"
                           "for turn in 1 to 20 do if batch() != first then fail(\"wrong\")\n");
    assert_in_range(trial.peak_lender_entries, 1, 500);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(pieces_do_not_depend_on_lending_or_checkpoints),
        cmocka_unit_test(outcomes_that_are_never_joined_do_not_pile_up),
        cmocka_unit_test(a_lent_fork_cannot_show_without_end),
        cmocka_unit_test(joined_forks_are_forgotten_while_others_are_open),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
