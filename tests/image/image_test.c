// Images of whole machines: going on as if nothing had happened, and refusing what is damaged.
#include <setjmp.h>
#include <stdarg.h>
#include <stddef.h>
#include <stdint.h>

#include <cmocka.h>

#include "common/version.h"
#include "node/machine/resource.h"
#include "tests/image/image_rig.h"
#include "tests/image/image_trial.h"

#define HOSPITAL_PATH "examples/hospital/hospital.flex"

static void assert_same_bytes(const Buffer *left, const Buffer *right)
{
    assert_int_equal(left->length, right->length);
    assert_memory_equal(left->data, right->data, left->length);
}

static void assert_holds(const char *text, const char *part)
{
    if (!strstr(text, part))
        fail_msg("'%s' is not in '%s'", part, text);
}

static Simulation *thaw(ImageRig *rig, const Buffer *image)
{
    Error error;
    Simulation *thawed = simulation_thaw(rig->model, &rig->options, buffer_bytes(image), &error);
    if (!thawed)
        fail_msg("%s", error.message);
    return thawed;
}

static Simulation *exchange(ImageRig *rig, Simulation *simulation, ImageForm form)
{
    Buffer image = image_rig_freeze(simulation, form);
    simulation_destroy(simulation);
    simulation = thaw(rig, &image);
    buffer_release(&image);
    return simulation;
}

static void expect_refusal(ImageRig *rig, Bytes image, const char *cause)
{
    Error error;
    assert_null(simulation_thaw(rig->model, &rig->options, image, &error));
    assert_holds(error.message, cause);
}

// What it said, and then its last image. `longest_gap` is in steps, or 0 for no freezing.
static Buffer whole_run(const char *path, bool is_traced, ImageForm form, uint64_t longest_gap)
{
    ImageRig *rig = image_rig_from_file(path);
    if (is_traced)
        image_rig_listen_closely(rig);
    Simulation *simulation = simulation_new(rig->model, &rig->options);
    Stream moments = stream_of_key(longest_gap);
    for (SimulationState state = SIMULATION_PAUSED; longest_gap && state == SIMULATION_PAUSED;) {
        uint64_t gap = 1 + stream_next(&moments) % longest_gap;
        while (gap-- > 0 && state == SIMULATION_PAUSED)
            state = image_rig_step(simulation);
        simulation = exchange(rig, simulation, form);
    }
    assert_int_equal(image_rig_finish(rig, simulation), SIMULATION_DONE);
    Buffer outcome = {0};
    Error error;
    buffer_append(&outcome, rig->heard.data, rig->heard.length);
    assert_true(simulation_freeze(simulation, form, &outcome, &error));
    simulation_destroy(simulation);
    image_rig_destroy(rig);
    return outcome;
}

static void expect_same_run(const char *path, uint64_t longest_gap)
{
    for (int is_traced = 0; is_traced < 2; is_traced++) {
        for (ImageForm form = IMAGE_FOR_MODEL; form <= IMAGE_SELF_CONTAINED; form++) {
            Buffer straight = whole_run(path, is_traced, form, 0);
            Buffer broken = whole_run(path, is_traced, form, longest_gap);
            assert_same_bytes(&straight, &broken);
            buffer_release(&straight);
            buffer_release(&broken);
        }
    }
}

static void a_hospital_frozen_at_random_moments_ends_in_the_same_bytes(void **state)
{
    (void)state;
    expect_same_run(HOSPITAL_PATH, 3000);
}

static void every_kind_of_state_survives_a_freeze_at_every_step(void **state)
{
    (void)state;
    expect_same_run(EVERYTHING_PATH, 1);
}

static void the_bytes_do_not_depend_on_short_cuts_or_the_collector(void **state)
{
    (void)state;
    ImageRig *rig = image_rig_from_file(HOSPITAL_PATH);
    Simulation *quick = image_rig_run_until(rig, 3000);
    Simulation *plain = simulation_new(rig->model, &rig->options);
    plain->machine->is_plain = plain->machine->heap.stress = true;
    heap_set_threshold(&plain->machine->heap);
    while (simulation_clock(plain).now < 3000)
        image_rig_step(plain);
    Buffer first = image_rig_freeze(quick, IMAGE_FOR_MODEL);
    Buffer second = image_rig_freeze(plain, IMAGE_FOR_MODEL);
    assert_same_bytes(&first, &second);
    buffer_release(&first);
    buffer_release(&second);
    simulation_destroy(quick);
    simulation_destroy(plain);
    image_rig_destroy(rig);
}

static void a_host_may_begin_or_cease_to_trace(void **state)
{
    (void)state;
    ImageRig *quiet = image_rig_from_file(EVERYTHING_PATH);
    ImageRig *traced = image_rig_from_file(EVERYTHING_PATH);
    image_rig_listen_closely(traced);
    Simulation *begins = exchange(traced, image_rig_run_until(quiet, 5), IMAGE_FOR_MODEL);
    Simulation *ceases = exchange(quiet, image_rig_run_until(traced, 5), IMAGE_FOR_MODEL);
    buffer_truncate(&quiet->heard, 0);
    buffer_truncate(&traced->heard, 0);
    assert_int_equal(image_rig_finish(traced, begins), SIMULATION_DONE);
    assert_int_equal(image_rig_finish(quiet, ceases), SIMULATION_DONE);
    assert_holds(traced->heard.data, "operation theatre 1\n");
    assert_null(strstr(traced->heard.data, "desk 3\n"));
    assert_null(strstr(quiet->heard.data, "trace"));
    assert_string_equal(strstr(quiet->heard.data, "desk.wait.count"),
                        strstr(traced->heard.data, "desk.wait.count"));
    simulation_destroy(begins);
    simulation_destroy(ceases);
    image_rig_destroy(quiet);
    image_rig_destroy(traced);
}

// ---- Statements

static void another_model_takes_more_statements_after_leave_or_a_failure(void **state)
{
    (void)state;
    ImageRig *first = image_rig_new(NULL);
    ImageRig *second = image_rig_new(NULL);
    Simulation *simulation =
        exchange(first, simulation_new(first->model, &first->options), IMAGE_SELF_CONTAINED);
    image_rig_enter(first, simulation,
                    "syntax < \"twice\" body:b [ b; b ] >\nn <- 0\nevery 1 do n <- n + 1\n"
                    "to ratio() n / 0\nr <- resource(\"r\", 1)");
    assert_int_equal(image_rig_enter(first, simulation, "use r do [ hold 2.5; ratio() ]"),
                     SIMULATION_FAILED);
    simulation = exchange(first, simulation, IMAGE_SELF_CONTAINED);
    assert_int_equal(image_rig_enter(first, simulation, "leave"), SIMULATION_LEFT);

    simulation = exchange(second, simulation, IMAGE_SELF_CONTAINED);
    image_rig_destroy(first);
    assert_int_equal(image_rig_enter(second, simulation, "twice hold 1; Show <- [now, n, r.busy]"),
                     SIMULATION_DONE);
    assert_string_equal(second->heard.data, "[4.5, 4, 0]\n");
    assert_int_equal(image_rig_enter(second, simulation, "ratio()"), SIMULATION_FAILED);
    assert_holds(simulation_error(simulation)->message, "to ratio() n / 0");
    simulation_destroy(simulation);
    image_rig_destroy(second);
}

static size_t changed_bytes(const Buffer *before, const Buffer *after)
{
    enum { BLOCK_BYTES = 256 };
    size_t changed = 0;
    for (size_t at = 0; at + BLOCK_BYTES <= after->length; at += BLOCK_BYTES)
        if (!memmem(before->data, before->length, after->data + at, BLOCK_BYTES))
            changed += BLOCK_BYTES;
    return changed;
}

static void a_small_change_of_state_changes_few_bytes(void **state)
{
    (void)state;
    ImageRig *rig = image_rig_new(NULL);
    Simulation *simulation = simulation_new(rig->model, &rig->options);
    image_rig_enter(rig, simulation,
                    "early <- []; desk <- resource(\"desk\", 1)\n"
                    "rows <- map([1 to 3000], ':i. {id: i, name: \"p\" # i, x: uniform(0, 1)}')\n"
                    "again <- reverse(rows)\n"
                    "to patient(row) [ hold exponential(5000); use desk for 1 ]\n"
                    "for row in rows do act patient(row)\nhold 1");
    Buffer before = image_rig_freeze(simulation, IMAGE_SELF_CONTAINED);
    image_rig_enter(
        rig, simulation,
        "push(early, {name: [1]}); fresh <- 'early'; insert(rows, 1500, {id: 0}); hold 2");
    Buffer after = image_rig_freeze(simulation, IMAGE_SELF_CONTAINED);
    assert_true(before.length > 200000);
    assert_in_range(changed_bytes(&before, &after), 1, 5000);
    buffer_release(&before);
    buffer_release(&after);
    simulation_destroy(simulation);
    image_rig_destroy(rig);
}

// ---- Refusals

static void an_image_cut_short_or_altered_is_refused(void **state)
{
    (void)state;
    ImageRig *rig = image_rig_from_file(EVERYTHING_PATH);
    Simulation *simulation = image_rig_run_until(rig, 5);
    Buffer image = image_rig_freeze(simulation, IMAGE_FOR_MODEL);
    for (size_t length = 0; length < image.length; length++)
        expect_refusal(rig, (Bytes){image.data, length}, "the image is damaged");
    for (size_t at = 5; at < image.length; at++) {
        image.data[at] ^= 0x10;
        expect_refusal(rig, buffer_bytes(&image), "cut short or altered");
        image.data[at] ^= 0x10;
    }
    for (; image.length > 22; buffer_truncate(&image, image.length - 1)) {
        image_reseal(image.data, image.length - 1);
        expect_refusal(rig, (Bytes){image.data, image.length - 1}, "the image is damaged");
    }
    expect_refusal(rig, bytes_of_string("scenario,measure\n"), "not a FLEX image");
    buffer_release(&image);
    simulation_destroy(simulation);
    image_rig_destroy(rig);
}

static void alter_and_try(Buffer image, Stream *chance)
{
    enum { ALTERATIONS = 1500 };
    size_t accepted = 0;
    for (size_t i = 0; i < ALTERATIONS; i++) {
        uint64_t bits = stream_next(chance);
        char *byte = &image.data[(bits >> 16) % image.length];
        char was = *byte;
        *byte = (char)(bits & 0x100 ? bits : was + bits % 5 - 2);
        accepted += image_trial(buffer_bytes(&image));
        *byte = was;
    }
    assert_in_range(accepted, ALTERATIONS / 10, ALTERATIONS * 9 / 10);
    buffer_release(&image);
}

static void an_altered_image_with_a_mended_checksum_never_crashes(void **state)
{
    (void)state;
    Stream chance = stream_of_key(1);
    ImageRig *rig = image_rig_from_file(EVERYTHING_PATH);
    Simulation *simulation = image_rig_run_until(rig, 5);
    alter_and_try(image_rig_freeze(simulation, IMAGE_FOR_MODEL), &chance);
    alter_and_try(image_rig_freeze(simulation, IMAGE_SELF_CONTAINED), &chance);
    simulation_destroy(simulation);
    image_rig_destroy(rig);
}

static void a_line_that_could_move_is_refused(void **state)
{
    (void)state;
    ImageRig *rig =
        image_rig_new("r <- resource(\"r\", 1); act [ use r for 5 ]; hold 1; use r for 1");
    Simulation *simulation = image_rig_run_until(rig, 5);
    ((Resource *)value_object(simulation->machine->globals[0]->value))->capacity = 2;
    Buffer image = image_rig_freeze(simulation, IMAGE_FOR_MODEL);
    expect_refusal(rig, buffer_bytes(&image), "waits for units that are free");
    buffer_release(&image);
    simulation_destroy(simulation);
    image_rig_destroy(rig);
}

static void an_image_of_something_else_is_refused_by_name(void **state)
{
    (void)state;
    ImageRig *rig = image_rig_new("x <- sqrt");
    ImageRig *other = image_rig_new("x <- floor");
    Simulation *simulation = image_rig_run_until(rig, 1);
    Buffer quick = image_rig_freeze(simulation, IMAGE_FOR_MODEL);
    Buffer whole = image_rig_freeze(simulation, IMAGE_SELF_CONTAINED);
    Buffer value = image_rig_freeze_name(simulation, "x", IMAGE_SELF_CONTAINED);
    expect_refusal(other, buffer_bytes(&quick), "made for another model");
    expect_refusal(rig, buffer_bytes(&value), "holds a value, not a whole machine");

    *(char *)memmem(whole.data, whole.length, "sqrt", 4) = 'z';
    image_reseal(whole.data, whole.length);
    expect_refusal(rig, buffer_bytes(&whole), "needs the built-in 'zqrt'");
    whole.data[4] = IMAGE_FORMAT + 1;
    expect_refusal(rig, buffer_bytes(&whole), "in format 2, and FLEX " FLEX_VERSION " reads only");
    buffer_release(&quick);
    buffer_release(&whole);
    buffer_release(&value);
    simulation_destroy(simulation);
    image_rig_destroy(rig);
    image_rig_destroy(other);
}

static void a_run_that_has_failed_has_no_image(void **state)
{
    (void)state;
    ImageRig *rig = image_rig_new("x <- 1 / 0");
    Simulation *simulation = image_rig_run_until(rig, 1);
    Buffer image = {0};
    Error error;
    assert_false(simulation_freeze(simulation, IMAGE_FOR_MODEL, &image, &error));
    assert_holds(error.message, "has failed");
    simulation_destroy(simulation);
    image_rig_destroy(rig);
}

static void any_depth_is_loaded_but_only_within_the_memory_limit(void **state)
{
    (void)state;
    ImageRig *rig = image_rig_new("deep <- []; for i in 1 to 300000 do deep <- [deep]\n"
                                  "to down(n) if n = 0 then hold 2 else down(n - 1)\n"
                                  "to nest(n) if n = 0 then hold 2 else (@nest(n - 1))()\n"
                                  "act down(150000); act nest(50000); hold 1; hold 5\n"
                                  "n <- 0; while deep != [] do [ deep <- deep[1]; n <- n + 1 ]\n"
                                  "Show <- n");
    Simulation *simulation = image_rig_run_until(rig, 1);
    Buffer image = image_rig_freeze(simulation, IMAGE_FOR_MODEL);
    simulation = exchange(rig, simulation, IMAGE_SELF_CONTAINED);
    assert_int_equal(image_rig_finish(rig, simulation), SIMULATION_DONE);
    assert_holds(rig->heard.data, "300000\n");
    rig->options.memory_limit_bytes = 8 << 20;
    expect_refusal(rig, buffer_bytes(&image), "more memory than its limit of 8 MiB");
    buffer_release(&image);
    simulation_destroy(simulation);
    image_rig_destroy(rig);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_hospital_frozen_at_random_moments_ends_in_the_same_bytes),
        cmocka_unit_test(every_kind_of_state_survives_a_freeze_at_every_step),
        cmocka_unit_test(the_bytes_do_not_depend_on_short_cuts_or_the_collector),
        cmocka_unit_test(a_host_may_begin_or_cease_to_trace),
        cmocka_unit_test(another_model_takes_more_statements_after_leave_or_a_failure),
        cmocka_unit_test(a_small_change_of_state_changes_few_bytes),
        cmocka_unit_test(an_image_cut_short_or_altered_is_refused),
        cmocka_unit_test(an_altered_image_with_a_mended_checksum_never_crashes),
        cmocka_unit_test(a_line_that_could_move_is_refused),
        cmocka_unit_test(an_image_of_something_else_is_refused_by_name),
        cmocka_unit_test(a_run_that_has_failed_has_no_image),
        cmocka_unit_test(any_depth_is_loaded_but_only_within_the_memory_limit),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
