// A job's life as its user sees it. All times are simulated.
#include "scheduler/wire.h"
#include "tests/simulated/trial.h"

static const Recipe BRIEF = {.tasks = 30, .task_us = 10 * MILLISECOND, .more_pieces = 2};
static const Recipe ENDLESS = {.tasks = 9, .task_us = ENDLESS_US};

static size_t list(World *world, const JobSummary **jobs)
{
    SimUser *lister = sim_user_new(world, (Recipe){0});
    sim_user_wish(lister, WISH_LIST);
    trial_await(lister, SECOND);
    size_t count;
    *jobs = client_jobs(lister->client, &count);
    return count;
}

static JobSummary only_job(World *world)
{
    const JobSummary *jobs;
    assert_int_equal(list(world, &jobs), 1);
    return jobs[0];
}

static void a_finished_job_reads_the_same_through_any_node(void **state)
{
    (void)state;
    World *world = trial_cluster(TOPOLOGY_HIERARCHICAL, 5);
    Recipe recipe = BRIEF;
    recipe.piece_bytes = 30000;
    recipe.padding_bytes = recipe.input_bytes = 3 * PART_BYTES_LIMIT;
    SimUser *user = trial_submit(world, recipe, 3, 0);
    trial_await(user, SECOND);
    assert_int_equal(only_job(world).state, JOB_COMPLETED);
    for (user->via = 0; user->via < 5; user->via++) {
        sim_user_wish(user, WISH_ATTACH);
        trial_await(user, SECOND);
    }
    assert_int_equal(user->editions, 1);
    assert_int_equal(trial_tasks_run(world), 30);
    trial_end(world);
}

static void submitting_twice_makes_one_job(void **state)
{
    (void)state;
    World *world = trial_cluster(TOPOLOGY_DEMOCRATIC, 4);
    SimUser *user = trial_submit(world, BRIEF, 0, 0);
    world_run_for(world, 50 * MILLISECOND);
    user->via = 3;
    sim_user_wish(user, WISH_SUBMIT);
    trial_await(user, SECOND);
    assert_int_equal(only_job(world).tasks_done, 30);
    assert_int_equal(trial_tasks_run(world), 30);
    trial_end(world);
}

static void a_job_of_no_tasks_ends(void **state)
{
    (void)state;
    World *world = trial_cluster(TOPOLOGY_DEMOCRATIC, 1);
    trial_await(trial_submit(world, (Recipe){0}, 0, 0), SECOND);
    trial_end(world);
}

static void the_lowest_failure_ends_the_job(void **state)
{
    (void)state;
    World *world = trial_cluster(TOPOLOGY_DEMOCRATIC, 10);
    // Task 10 fails long before task 3 does.
    Recipe recipe = {
        .tasks = 100000, .task_us = SECOND, .slow_from = 4, .slow_us = 1000, .fails_from = 3};
    SimUser *user = trial_submit(world, recipe, 0, 0);
    trial_await(user, 2 * SECOND);
    assert_true(user->saw_failure);
    assert_int_equal(user->taken.task, 3);
    assert_int_equal(only_job(world).state, JOB_FAILED);
    assert_in_range(trial_tasks_run(world), 10, 100);
    trial_end(world);
}

static void a_job_that_may_end_early_runs_little_ahead(void **state)
{
    (void)state;
    World *world = trial_cluster(TOPOLOGY_DEMOCRATIC, 3);
    SimUser *user = sim_user_new(world, (Recipe){.tasks = 10000, .task_us = MILLISECOND});
    user->enough_tasks = 200;
    sim_user_wish(user, WISH_SUBMIT);
    trial_await(user, SECOND / 2);
    world_run_for(world, SECOND);
    assert_in_range(trial_tasks_run(world), 200, 260);
    assert_int_equal(only_job(world).state, JOB_COMPLETED);
    assert_int_equal(only_job(world).tasks_done, 200);
    trial_end(world);
}

static void a_vanished_client_leaves_its_job_running(void **state)
{
    (void)state;
    World *world = trial_cluster(TOPOLOGY_DEMOCRATIC, 4);
    SimUser *user = trial_submit(world, (Recipe){.tasks = 40, .task_us = SECOND}, 3, 0);
    world_run_for(world, SECOND / 2);
    sim_user_vanish(user);
    world_run_for(world, 5 * SECOND);
    JobSummary job = only_job(world);
    assert_int_equal(job.state, JOB_RUNNING);
    assert_string_equal(job.owner, "n4");
    assert_string_equal(job.submitter, "ada");
    assert_in_range(job.tasks_done, 16, 24);
    world_run_for(world, 5 * SECOND);
    assert_int_equal(only_job(world).state, JOB_COMPLETED);
    trial_end(world);
}

static void an_input_waits_for_a_client_at_any_node(void **state)
{
    (void)state;
    World *world = trial_cluster(TOPOLOGY_DEMOCRATIC, 5);
    SimUser *user = sim_user_new(world, (Recipe){.tasks = 9, .task_us = 1, .input_bytes = 9});
    user->detaches = true;
    user->via = 3;
    sim_user_wish(user, WISH_SUBMIT);
    world_run_for(world, 20 * SECOND);
    trial_await(trial_submit(world, BRIEF, 0, 0), SECOND);
    user->via = 4;
    sim_user_wish(user, WISH_ATTACH);
    trial_await(user, 3 * SECOND);
    trial_end(world);
}

static void cancelling_through_any_node_stops_the_workers(void **state)
{
    (void)state;
    World *world = trial_cluster(TOPOLOGY_DEMOCRATIC, 5);
    SimUser *follower = trial_submit(world, ENDLESS, 3, 0);
    world_run_for(world, SECOND);
    SimUser *user = sim_user_new(world, follower->recipe);
    memcpy(user->job, follower->job, sizeof user->job);
    user->via = 4;
    sim_user_wish(user, WISH_CANCEL);
    trial_await(user, SECOND);
    trial_await_refusal(follower, 100 * MILLISECOND, "was cancelled");
    world_run_for(world, 100 * MILLISECOND);
    assert_int_equal(trial_busy_workers(world), 0);
    trial_end(world);
}

static void cancelling_a_finished_job_changes_nothing(void **state)
{
    (void)state;
    World *world = trial_cluster(TOPOLOGY_DEMOCRATIC, 3);
    SimUser *user = trial_submit(world, BRIEF, 0, 0);
    trial_await(user, SECOND);
    sim_user_wish(user, WISH_CANCEL);
    trial_await(user, SECOND);
    assert_int_equal(client_job_state(user->client), JOB_COMPLETED);
    assert_int_equal(only_job(world).state, JOB_COMPLETED);
    trial_end(world);
}

static void only_its_submitter_may_touch_a_job(void **state)
{
    (void)state;
    World *world = trial_cluster(TOPOLOGY_DEMOCRATIC, 3);
    SimUser *user = trial_submit(world, ENDLESS, 0, 0);
    world_run_for(world, SECOND);
    user->name = "bob";
    static const Wish WISHES[] = {WISH_SUBMIT, WISH_ATTACH, WISH_CANCEL, WISH_DELETE};
    for (int i = 0; i < 8; i++) {
        user->via = (NodeIndex)i / 4;
        sim_user_wish(user, WISHES[i % 4]);
        trial_await_refusal(user, SECOND, "belongs to ada");
    }
    assert_int_equal(only_job(world).state, JOB_RUNNING);
    trial_end(world);
}

static void a_job_can_be_deleted_once_it_has_ended(void **state)
{
    (void)state;
    World *world = trial_cluster(TOPOLOGY_DEMOCRATIC, 3);
    SimUser *user = trial_submit(world, ENDLESS, 0, 0);
    world_run_for(world, SECOND);
    sim_user_wish(user, WISH_DELETE);
    trial_await_refusal(user, SECOND, "cancel it first");
    static const Wish WISHES[] = {WISH_CANCEL, WISH_DELETE, WISH_DELETE};
    for (int i = 0; i < 3; i++) {
        sim_user_wish(user, WISHES[i]);
        trial_await(user, SECOND);
    }
    const JobSummary *jobs;
    assert_int_equal(list(world, &jobs), 0);
    sim_user_wish(user, WISH_ATTACH);
    trial_await_refusal(user, SECOND, "there is no job");
    user->job[0] = 'z';
    sim_user_wish(user, WISH_DELETE);
    trial_await_refusal(user, SECOND, "there is no job");
    user->job[0] = '/';
    sim_user_wish(user, WISH_DELETE);
    trial_await_refusal(user, 0, "is not a job's id");
    trial_end(world);
}

static void ended_jobs_are_kept_only_so_long(void **state)
{
    (void)state;
    World *world = world_new(
        (WorldOptions){.seed = 1, .nodes = 3, .workers = 1, .keep_jobs_days = 1.0 / 24 / 60});
    SimUser *running = trial_submit(world, ENDLESS, 0, 0);
    trial_await(trial_submit(world, BRIEF, 1, 0), SECOND);
    trial_await(trial_submit(world, BRIEF, 2, 0), SECOND);
    const JobSummary *jobs;
    world_run_for(world, 50 * SECOND);
    assert_int_equal(list(world, &jobs), 3);
    world_run_for(world, 50 * SECOND);
    assert_string_equal(only_job(world).id, running->job);
    trial_end(world);
}

static void a_long_list_of_jobs_comes_whole(void **state)
{
    (void)state;
    enum { JOBS = 600 };
    World *world = trial_cluster(TOPOLOGY_DEMOCRATIC, 1);
    for (int i = 0; i < JOBS; i++)
        trial_await(trial_submit(world, (Recipe){.tasks = 1}, 0, 0), SECOND);
    const JobSummary *jobs;
    assert_int_equal(list(world, &jobs), JOBS);
    for (int i = 0; i < JOBS; i++) {
        assert_string_equal(jobs[i].id, ((SimUser *)world->users.items[i])->job);
        assert_int_equal(jobs[i].state, JOB_COMPLETED);
    }
    trial_end(world);
}

static void a_node_refuses_jobs_past_its_limit(void **state)
{
    (void)state;
    World *world = world_new((WorldOptions){.seed = 1, .nodes = 1});
    for (int i = 0; i < 256; i++) {
        SimUser *user = sim_user_new(world, ENDLESS);
        user->detaches = true;
        sim_user_wish(user, WISH_SUBMIT);
        trial_await(user, SECOND);
    }
    trial_await_refusal(trial_submit(world, ENDLESS, 0, 0), 4 * SECOND, "256 unfinished jobs");
    trial_end(world);
}

static void report_as_n2(World *world, const char *job, Bytes piece)
{
    Buffer pieces = {0}, message = {0};
    pieces_append(&pieces, PIECE_LAST, piece);
    WireRun run = WIRE(run, .pieces = binary_of_bytes(buffer_bytes(&pieces)));
    WireReport report = WIRE(report, .lease = 1, .run = &run, .task_end = 1, .closes = true);
    wire_write(&message, job, &report.base);
    assert_true(scheduler_receive_from_node(world->nodes[0]->scheduler, "n2",
                                            buffer_bytes(&message), world_ms(world)));
    // A user's key cannot say the same.
    assert_false(scheduler_receive_from_client(world->nodes[0]->scheduler, 0, "ada",
                                               buffer_bytes(&message), world_ms(world)));
    buffer_release(&pieces);
    buffer_release(&message);
}

static void a_second_result_is_dropped_and_reported_if_it_differs(void **state)
{
    (void)state;
    World *world = trial_cluster(TOPOLOGY_DEMOCRATIC, 2);
    SimUser *user = trial_submit(world, (Recipe){.tasks = 9, .task_us = SECOND}, 0, 0);
    world_run_for(world, 2 * SECOND);
    Buffer same = {0};
    recipe_piece(&user->recipe, (Cursor){0}, 0, &same);
    report_as_n2(world, user->job, buffer_bytes(&same));
    assert_int_equal(trial_status(world, 0).differing_results, 0);
    report_as_n2(world, user->job, bytes_of_string("something else"));
    assert_int_equal(trial_status(world, 0).differing_results, 1);
    sim_user_wish(user, WISH_ATTACH);
    trial_await(user, MINUTE);
    buffer_release(&same);
    trial_end(world);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_finished_job_reads_the_same_through_any_node),
        cmocka_unit_test(submitting_twice_makes_one_job),
        cmocka_unit_test(a_job_of_no_tasks_ends),
        cmocka_unit_test(the_lowest_failure_ends_the_job),
        cmocka_unit_test(a_job_that_may_end_early_runs_little_ahead),
        cmocka_unit_test(a_vanished_client_leaves_its_job_running),
        cmocka_unit_test(an_input_waits_for_a_client_at_any_node),
        cmocka_unit_test(cancelling_through_any_node_stops_the_workers),
        cmocka_unit_test(cancelling_a_finished_job_changes_nothing),
        cmocka_unit_test(only_its_submitter_may_touch_a_job),
        cmocka_unit_test(a_job_can_be_deleted_once_it_has_ended),
        cmocka_unit_test(ended_jobs_are_kept_only_so_long),
        cmocka_unit_test(a_long_list_of_jobs_comes_whole),
        cmocka_unit_test(a_node_refuses_jobs_past_its_limit),
        cmocka_unit_test(a_second_result_is_dropped_and_reported_if_it_differs),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
