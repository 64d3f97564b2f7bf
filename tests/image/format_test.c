// What keeps stored images readable: the names and numbers that they hold, and images of each
// format.
#include <setjmp.h>
#include <stdarg.h>
#include <stddef.h>
#include <stdint.h>
#include <stdio.h>

#include <cmocka.h>

#include "common/file.h"
#include "common/memory.h"
#include "node/image/operands.h"
#include "node/library/builtins.h"
#include "node/machine/measures.h"
#include "node/machine/resource.h"
#include "node/machine/watcher.h"
#include "tests/image/image_rig.h"

#define PINS_PATH "tests/image/pinned.txt"

enum { FILE_LIMIT_BYTES = 1 << 20 };

static Buffer contents_of(const char *path)
{
    Buffer contents = {0};
    Error error;
    if (!file_read(path, FILE_LIMIT_BYTES, &contents, &error))
        fail_msg("%s", error.message);
    return contents;
}

// ---- Names and numbers

static void list_opcodes(Buffer *out)
{
#define X(NAME, name) #NAME,
    static const char *const NAMES[] = {OPCODES(X)};
#undef X
    for (Opcode opcode = 0; opcode < OPCODE_COUNT; opcode++) {
        const Operands *is = &OPERANDS[opcode];
        buffer_format(out, "opcode %d %s %d%d%d%d%d%d%d%d\n", opcode, NAMES[opcode], is->a, is->b,
                      is->c, is->d, is->wide, is->constant, is->frame, is->greatest_flags > 0);
    }
}

// clang-format off
#define STORED_NUMBERS(X) \
    X(STATE_ACTIVE) X(STATE_FRESH) X(STATE_PASSIVE) X(STATE_STARTING) X(STATE_HOLDING) \
    X(STATE_GRANTED) X(STATE_IN_LINE) X(STATE_WAITING) X(STATE_UNTIL) X(STATE_SIMULATING) \
    X(STATE_CALLED) X(STATE_TERMINATED) X(CARE_PATIENCE) X(CARE_RAISE) X(CARE_WATCHED) \
    X(CARE_ARRIVING) X(CARE_LAST) X(INSTANCE_IS_PROCESS) X(INSTANCE_HAS_WAITED) \
    X(INSTANCE_HAS_ARRIVED) X(CLAIM_IN_LINE) X(CLAIM_HELD) X(CLAIM_SERVING) X(CLAIM_DISPLACED) \
    X(CLAIM_OVER) X(CLAIM_IS_REQUESTED) X(CLAIM_WAS_DISPLACED) X(PREEMPT_RESUME) \
    X(PREEMPT_RESTART) X(SUBJECT_RESOURCE) X(SUBJECT_STOCK) X(SUBJECT_PROCEDURE) X(SUBJECT_TALLY) \
    X(SUBJECT_TRACK) X(SUBJECT_COUNT) X(SUBJECT_RESULT) X(SKETCH_SHIFT) X(WATCHER_WHEN) \
    X(WATCHER_UNTIL) X(WATCHER_FORMULA) X(REGION_TRY) X(REGION_USE) X(REGION_WITHIN) \
    X(REGION_PURE) X(REFERENCE_VARIABLE) X(REFERENCE_ELEMENT) X(REFERENCE_ATTRIBUTE) \
    X(MACHINE_RUNNING) X(MACHINE_NEEDS_HOST) X(MACHINE_DONE) X(MACHINE_LEFT) X(FRAME_HEADER) \
    X(RANGE_FROM) X(RANGE_COUNT) X(RANGE_STEP) X(RANGE_TURN) X(EACH_SUBJECT) X(EACH_TURN) \
    X(FLAG_LEFT_IS_NOW) X(FLAG_RIGHT_IS_NOW) X(FLAG_LEFT_IS_ATTRIBUTE) X(FLAG_RIGHT_IS_ATTRIBUTE) \
    X(FLAG_DELAYED) X(FLAG_UNSEEN) X(FLAG_TIMED_USE) X(FLAG_MAY_GIVE_UP) X(SLOT_STREAMS) \
    X(SLOT_FACTS) X(SLOT_PARAMETERS) X(SLOT_PICKS) X(SLOT_NAMES) X(SLOT_SCREEN) X(SLOT_FORKS) \
    X(SLOT_SAVES) X(SLOT_PARAMETER_RULES) X(SLOT_INBOX) X(SLOT_SITES) X(SLOT_MENTIONS)
// clang-format on

static void list_numbers(Buffer *out)
{
#define X(name) buffer_format(out, "number " #name " %d\n", name);
    STORED_NUMBERS(X)
#undef X
}

static void list_kinds(Buffer *out)
{
    const NativeKind *kind = NULL;
    for (size_t i = 0; (kind = native_kind_at(i)); i++)
        buffer_format(out, "kind '%s' %s\n", kind->name, kind->layout ?: "");
}

static void list_library(Buffer *out, const Record *library)
{
    for (Field *field = NULL; (field = record_next(library, field));) {
        const Builtin *builtin = value_as(field->value, OBJECT_BUILTIN);
        const Closure *closure = value_as(field->value, OBJECT_CLOSURE);
        if (!builtin && !closure)
            continue;
        const char *sort = closure                     ? "procedure"
                           : builtin->takes_any_number ? "gatherer"
                                                       : "builtin";
        buffer_format(out, "%s %.*s", sort, BYTES_FORMAT(value_bytes(field->key)));
        for (size_t i = 0; builtin && i < builtin->parameter_count; i++)
            buffer_format(out, " %.*s", BYTES_FORMAT(builtin->parameters[i]));
        for (size_t i = 0; closure && i < closure->code->parameter_count; i++)
            buffer_format(out, " %.*s",
                          BYTES_FORMAT(value_bytes(closure->code->attributes->items[i])));
        buffer_append_byte(out, '\n');
    }
}

// A line is also found where more parameters follow it, if `may_go_on`.
static void list_missing(Buffer *out, const Buffer *lines, const Buffer *others, bool may_go_on)
{
    for (const char *line = lines->data, *end; (end = strchr(line, '\n')); line = end + 1) {
        Buffer sought = {0};
        buffer_format(&sought, "\n%.*s\n", (int)(end - line), line);
        bool is_found = line == end || *line == '#' || strstr(others->data, sought.data);
        sought.data[sought.length - 1] = ' ';
        if (!is_found && !(may_go_on && strstr(others->data, sought.data)))
            buffer_append(out, line, (size_t)(end - line) + 1);
        buffer_release(&sought);
    }
}

static void nothing_that_images_name_has_changed(void **state)
{
    (void)state;
    ImageRig *rig = image_rig_new(NULL);
    Buffer pinned = contents_of(PINS_PATH);
    Buffer present = {0};
    buffer_append_byte(&present, '\n');
    list_opcodes(&present);
    list_numbers(&present);
    list_kinds(&present);
    list_library(&present, rig->model->library);

    Buffer missing = {0};
    list_missing(&missing, &pinned, &present, true);
    if (missing.length)
        fail_msg("stored images need these, which have changed or gone:\n%s", missing.data);
    list_missing(&missing, &present, &pinned, false);
    if (missing.length) {
        printf("%s", missing.data);
        fail_msg("images can now hold the above; add those lines to " PINS_PATH);
    }
    buffer_release(&pinned);
    buffer_release(&present);
    image_rig_destroy(rig);
}

// ---- Kept images

static void a_machine_of_format_1_goes_on_as_it_would_have(void **state)
{
    (void)state;
    ImageRig *rig = image_rig_new(NULL);
    Buffer image = contents_of("tests/image/format1.image");
    Buffer expected = contents_of("tests/image/format1.txt");
    Error error;
    Simulation *simulation =
        simulation_thaw(rig->model, &rig->options, buffer_bytes(&image), &error);
    if (!simulation)
        fail_msg("%s", error.message);
    assert_int_equal(simulation_run(simulation, UINT64_MAX), SIMULATION_DONE);
    assert_string_equal(rig->heard.data, expected.data);
    buffer_release(&image);
    buffer_release(&expected);
    simulation_destroy(simulation);
    image_rig_destroy(rig);
}

static void a_value_of_format_1_is_whole(void **state)
{
    (void)state;
    ImageRig *rig = image_rig_new(NULL);
    Buffer image = contents_of("tests/image/format1_value.image");
    Simulation *simulation = simulation_new(rig->model, &rig->options);
    image_rig_enter(rig, simulation, "x <- none");
    assert_true(image_rig_thaw_name(simulation, "x", buffer_bytes(&image)));
    image_rig_enter(
        rig, simulation,
        "hold 7\n"
        "Show <- [x[1](4), x[2](), x[3](), x[4].capacity, take(x[5]), x[6].level]\n"
        "Show <- [x[7].val, x[8], x[9], parse(x[10], \"walk 2\"), x[11](5), x[12].val]\n"
        "Show <- [x[13][2], join(x[14]), state(x[15]), x[16], x[17]([2, 1])]");
    assert_string_equal(rig->heard.data,
                        "[6, 36, \"please base\", 4, [\"job\", 1], 2]\n"
                        "[41, <layer polite>, <stream dice>, 2, 5, 4]\n"
                        "[8, 7, \"passive\", {name: \"é\", list: [1.5, 0, none]}, [1, 2]]\n");
    buffer_release(&image);
    simulation_destroy(simulation);
    image_rig_destroy(rig);
}

// The registers after those that the older call filled hold something that `round` would refuse.
static void a_call_from_before_a_parameter_was_added_leaves_it_out(void **state)
{
    (void)state;
    ImageRig *rig = image_rig_new("Show <- round(2.26, \"junk\")");
    const Code *main = rig->model->main;
    for (uint32_t i = 0; i < main->length; i++)
        if (main->opcodes[i] == OP_CALL_BUILTIN &&
            bytes_are(((Builtin *)value_object(main->instructions[i].constant))->name, "round"))
            main->instructions[i].c = 1;
    Simulation *simulation = simulation_new(rig->model, &rig->options);
    Buffer image = image_rig_freeze(simulation, IMAGE_SELF_CONTAINED);
    Error error;
    assert_true(simulation_replace_machine(simulation, buffer_bytes(&image), &error));
    image_rig_finish(rig, simulation);
    assert_string_equal(rig->heard.data, "2\n");
    buffer_release(&image);
    simulation_destroy(simulation);
    image_rig_destroy(rig);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(nothing_that_images_name_has_changed),
        cmocka_unit_test(a_machine_of_format_1_goes_on_as_it_would_have),
        cmocka_unit_test(a_value_of_format_1_is_whole),
        cmocka_unit_test(a_call_from_before_a_parameter_was_added_leaves_it_out),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
