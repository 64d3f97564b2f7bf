// The workbench's images stay within their bounds, and stay close together near the present.
#include <setjmp.h>
#include <stdarg.h>
#include <stddef.h>
#include <stdint.h>

#include <cmocka.h>
#include <math.h>

#include "common/memory.h"
#include "node/workbench/history.h"

enum { SPACING_EVENTS = 1000, IMAGE_COUNT = 5000 };

typedef struct {
    WorkbenchOptions options;
    Program *program;
    History *history;
} Rig;

static int set_up(void **state)
{
    static Rig rig;
    rig.program = program_compile("empty.flex", &(SourceFile){"empty.flex", {0}});
    rig.history = history_new(rig.program, (Settings){0}, 1, &rig.options);
    *state = &rig;
    return 0;
}

static int tear_down(void **state)
{
    Rig *rig = *state;
    history_destroy(rig->history);
    program_destroy(rig->program);
    return 0;
}

// Only an image's length matters here, so it has no bytes.
static void run_with_images_of(History *history, size_t bytes)
{
    for (uint64_t i = 1; i <= IMAGE_COUNT; i++) {
        Snapshot *snapshot = memory_new(1, sizeof *snapshot);
        snapshot->counts.events = history->furthest.events = i * SPACING_EVENTS;
        snapshot->image.length = bytes;
        history_add_snapshot(history, snapshot);
        assert_in_range(history->snapshot_count, 0, HISTORY_IMAGE_LIMIT);
        assert_in_range(history->image_bytes, 0, HISTORY_IMAGES_LIMIT_BYTES);
    }
}

static uint64_t events_to_replay(const History *history, uint64_t events)
{
    const Snapshot *snapshot = history_snapshot(history, (Moment){events, 0}, INFINITY);
    return events - (snapshot ? snapshot->counts.events : 0);
}

static void small_images_are_thinned_most_in_the_far_past(void **state)
{
    History *history = ((Rig *)*state)->history;
    run_with_images_of(history, 100);
    uint64_t end = history->furthest.events;
    assert_int_equal(history->snapshot_count, HISTORY_IMAGE_LIMIT);
    assert_in_range(events_to_replay(history, end - 1), 0, 2 * SPACING_EVENTS);
    for (uint64_t events = 0; events < end; events += SPACING_EVENTS)
        assert_in_range(events_to_replay(history, events), 0, end / 50);
}

static void large_images_are_bounded_by_their_bytes(void **state)
{
    History *history = ((Rig *)*state)->history;
    run_with_images_of(history, HISTORY_IMAGES_LIMIT_BYTES / 10);
    assert_int_equal(history->snapshot_count, 10);
    assert_int_equal(events_to_replay(history, history->furthest.events), 0);
}

static void an_image_past_the_bound_is_not_kept(void **state)
{
    History *history = ((Rig *)*state)->history;
    run_with_images_of(history, HISTORY_IMAGES_LIMIT_BYTES + 1);
    assert_int_equal(history->snapshot_count, 0);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test_setup_teardown(small_images_are_thinned_most_in_the_far_past, set_up,
                                        tear_down),
        cmocka_unit_test_setup_teardown(large_images_are_bounded_by_their_bytes, set_up, tear_down),
        cmocka_unit_test_setup_teardown(an_image_past_the_bound_is_not_kept, set_up, tear_down),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
