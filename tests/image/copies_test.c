// Images of values and of calls: what travels, what may not, and whose names the copy uses.
#include <setjmp.h>
#include <stdarg.h>
#include <stddef.h>
#include <stdint.h>

#include <cmocka.h>

#include "common/memory.h"
#include "node/machine/collector.h"
#include "node/machine/show.h"
#include "tests/image/image_rig.h"

// Runs a model up to time 1, and copies its `x` as `x` to an interactive machine of another model.
static void expect_copy(const char *sender, const char *before, const char *after,
                        const char *shown)
{
    ImageRig *from = image_rig_new(sender);
    Simulation *source = image_rig_run_until(from, 1);
    Buffer image = image_rig_freeze_name(source, "x", IMAGE_SELF_CONTAINED);
    simulation_destroy(source);
    image_rig_destroy(from);

    ImageRig *to = image_rig_new(NULL);
    Simulation *target = simulation_new(to->model, &to->options);
    assert_int_equal(image_rig_enter(to, target, before), SIMULATION_DONE);
    assert_true(image_rig_thaw_name(target, "x", buffer_bytes(&image)));
    collector_run(target->machine);
    if (image_rig_enter(to, target, after) != SIMULATION_DONE)
        fail_msg("%s", simulation_error(target)->message);
    assert_string_equal(buffer_string(&to->heard), shown);
    buffer_release(&image);
    simulation_destroy(target);
    image_rig_destroy(to);
}

static void a_copy_has_names_of_its_own(void **state)
{
    (void)state;
    expect_copy("rate <- 2; to raise() rate <- rate + 1; x <- ['raise(); rate', 'rate', @rate]",
                "rate <- 100; to raise() fail(\"not this one\")",
                "Show <- [x[1](), x[2](), x[3].val, rate]", "[3, 3, 3, 100]\n");
}

static void sharing_cycles_and_keys_are_kept(void **state)
{
    (void)state;
    expect_copy(
        "key <- {}; byKey <- {}; for i in 1 to 20 do byKey[i] <- i; byKey[key] <- \"found\"\n"
        "x <- [key, byKey]; push(x, x)",
        "none", "x[3][1].n <- 4; Show <- [x[1].n, x[2][x[1]], x[2][20]]", "[4, \"found\", 20]\n");
}

static void a_formula_is_copied_as_its_value(void **state)
{
    (void)state;
    expect_copy("n <- 1; formula twice <- 2 * n; x <- ':v. n <- v; twice'", "n <- 0",
                "Show <- [x(5), x(6), n]", "[2, 2, 0]\n");
}

static void a_resource_whose_name_is_taken_is_not_measured(void **state)
{
    (void)state;
    const char *sender = "r <- resource(\"desk\", 1); shifts(r, [[0, 1], [5, 2]])\n"
                         "x <- [r, stock(\"oil\", 7)]";
    const char *use = "for i in 1 to 4 do act [ use x[1] for 4 ]\ntake(x[2], 3); hold 6\n"
                      "Show <- [x[1].busy, x[2].level, measure(\"desk.wait.count\"), "
                      "measure(\"oil.level.min\")]";
    expect_copy(sender, "none", use, "[2, 4, 3, 4]\n");
    expect_copy(sender, "resource(\"desk\", 9); stock(\"oil\", 1)", use, "[2, 4, 0, 1]\n");
}

static void what_a_coroutine_can_no_longer_read_stays_behind(void **state)
{
    (void)state;
    expect_copy("to steps() [ state(act [ hold 50 ]); length([1, 2, current]); leave 1; leave 2 ]\n"
                "x <- @steps(); x(); hold 1",
                "none", "Show <- x()", "2\n");
}

static void freeze_x(Machine *machine, void *context)
{
    (void)context;
    value_freeze(machine, simulation_global_named(machine, bytes_of_string("x"))->value,
                 IMAGE_FOR_MODEL);
}

static void what_belongs_to_its_machine_is_a_catchable_error(void **state)
{
    (void)state;
    static const char *const CASES[][2] = {
        {"to nap() hold 5\nx <- act nap()",
         "the process 'nap' cannot be copied to another machine, "
         "since it is scheduled"},
        {"x <- bag(); act take(x)", "since it is waiting"},
        {"r <- resource(\"desk\", 1); request(r); x <- 'r'",
         "the resource 'desk' cannot be copied to another machine, since it is in use; it is "
         "reached through the top-level name 'r'"},
        {"r <- resource(\"desk\", 1); to g() use r do leave\nx <- @g(); x()", "it is in use"},
        {"x <- when now > 9 do stop()", "since it is still watching"},
        {"x <- [current]", "since it is running"},
    };
    for (size_t i = 0; i < COUNT_OF(CASES); i++) {
        Buffer source = {0};
        buffer_format(&source, "%s\nhold 1\nhold 1", CASES[i][0]);
        ImageRig *rig = image_rig_new(source.data);
        Simulation *simulation = image_rig_run_until(rig, 1);
        assert_false(machine_protect(simulation->machine, freeze_x, NULL));
        assert_int_equal(simulation->machine->raised_kind, RAISE_ERROR);
        if (!strstr(simulation->machine->message.data, CASES[i][1]))
            fail_msg("%s", simulation->machine->message.data);
        assert_int_equal(image_rig_finish(rig, simulation), SIMULATION_DONE);
        buffer_release(&source);
        simulation_destroy(simulation);
        image_rig_destroy(rig);
    }
}

// ---- Within one model

typedef struct {
    Buffer call;
    Buffer additions[3];
    size_t addition_count;
} Spread;

static Value named(Machine *machine, const char *name)
{
    return simulation_global_named(machine, bytes_of_string(name))->value;
}

static void keep_addition(void *context, Bytes addition)
{
    Spread *self = context;
    buffer_append(&self->additions[self->addition_count++], addition.data, addition.length);
}

static void freeze_spread(Machine *machine, void *context)
{
    Spread *self = context;
    const Vector *elements = value_object(named(machine, "elements"));
    Bytes call = call_freeze_each(machine, named(machine, "f"), elements->items, elements->count,
                                  keep_addition, self);
    buffer_append(&self->call, call.data, call.length);
}

static void show_outcome(Machine *machine, void *context)
{
    Buffer *outcome = context;
    Bytes shown = value_show(machine, value_thaw(machine, buffer_bytes(outcome)));
    buffer_truncate(outcome, 0);
    buffer_append(outcome, shown.data, shown.length);
}

static void expect_outcome(ImageRig *rig, const CallStart *start, bool succeeds, const char *shown)
{
    Simulation *called = simulation_new_call(rig->model, &rig->options, start);
    image_rig_finish(rig, called);
    Buffer outcome = {0};
    assert_int_equal(simulation_outcome(called, &outcome), succeeds);
    assert_true(machine_protect(called->machine, show_outcome, &outcome));
    if (!strstr(outcome.data, shown))
        fail_msg("%s", outcome.data);
    buffer_release(&outcome);
    simulation_destroy(called);
}

static void an_addition_refers_to_what_it_shares_with_its_call(void **state)
{
    (void)state;
    ImageRig *rig =
        image_rig_new("data <- [[1 to 5000], {}]; other <- 8\n"
                      "to f(e) [ hold 1; e[1].n <- e[2](); [now, data[2]] ]\n"
                      "elements <- [[data[2], '7'], [{}, 'other'], [data[2], '1 / 0']]");
    Simulation *simulation = image_rig_run_until(rig, 1);
    Spread spread = {0};
    assert_true(machine_protect(simulation->machine, freeze_spread, &spread));
    assert_true(spread.call.length > 5000);
    static const char *const SHOWN[] = {"[11, {n: 7}]", "[11, {}]",
                                        "[\"division by zero\", \"m.flex"};
    CallStart start = {.call = buffer_bytes(&spread.call), .now = 10};
    for (size_t i = 0; i < COUNT_OF(SHOWN); i++) {
        assert_in_range(spread.additions[i].length, 1, 50);
        start.addition = buffer_bytes(&spread.additions[i]);
        expect_outcome(rig, &start, i < 2, SHOWN[i]);
    }
    spread.additions[2].data[0] ^= 1;
    expect_outcome(rig, &start, false, "the image is damaged");
    for (size_t i = 0; i < COUNT_OF(SHOWN); i++)
        buffer_release(&spread.additions[i]);
    buffer_release(&spread.call);
    simulation_destroy(simulation);
    image_rig_destroy(rig);
}

static void pass_without_names(Machine *machine, void *receiver)
{
    Bytes image = value_freeze_without_names(machine, named(machine, "x"));
    assert_true(image_rig_thaw_name(receiver, "x", image));
}

static void a_value_without_names_uses_those_of_its_receiver(void **state)
{
    (void)state;
    ImageRig *rig = image_rig_new("rate <- replication; busy <- act [ hold 9 ]\n"
                                  "x <- if rate = 1 then '[rate, state(busy)]'\n"
                                  "hold 1; hold 1; Show <- x()");
    Simulation *sender = image_rig_run_until(rig, 1);
    rig->options.replication = 2;
    Simulation *receiver = image_rig_run_until(rig, 1);
    assert_true(machine_protect(sender->machine, pass_without_names, receiver));
    assert_int_equal(image_rig_finish(rig, receiver), SIMULATION_DONE);
    assert_string_equal(rig->heard.data, "[2, \"dismissed\"]\n");
    simulation_destroy(sender);
    simulation_destroy(receiver);
    image_rig_destroy(rig);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_copy_has_names_of_its_own),
        cmocka_unit_test(sharing_cycles_and_keys_are_kept),
        cmocka_unit_test(a_formula_is_copied_as_its_value),
        cmocka_unit_test(a_resource_whose_name_is_taken_is_not_measured),
        cmocka_unit_test(what_a_coroutine_can_no_longer_read_stays_behind),
        cmocka_unit_test(what_belongs_to_its_machine_is_a_catchable_error),
        cmocka_unit_test(an_addition_refers_to_what_it_shares_with_its_call),
        cmocka_unit_test(a_value_without_names_uses_those_of_its_receiver),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
