#include <setjmp.h>
#include <stdarg.h>
#include <stddef.h>
#include <stdint.h>
#include <stdlib.h>

#include <cmocka.h>

#include "node/library/picture.h"

typedef struct {
    Model *model;
    Simulation *simulation;
    Buffer shown;
} Rig;

static bool read_source(void *source, const char *path, Buffer *contents, Error *error)
{
    (void)path, (void)error;
    buffer_append_string(contents, source);
    return true;
}

static void on_show(void *shown, Bytes text)
{
    buffer_format(shown, "%.*s\n", BYTES_FORMAT(text));
}

static void rig_start(Rig *self, const char *source)
{
    Error error;
    *self = (Rig){.model = model_compile("m.flex", read_source, (void *)source, &error)};
    assert_non_null(self->model);
    SimulationOptions options = {.replication = 1, .host = {&self->shown, .show = on_show}};
    self->simulation = simulation_new(self->model, &options);
}

static void rig_release(Rig *self)
{
    simulation_destroy(self->simulation);
    model_destroy(self->model);
    buffer_release(&self->shown);
}

static void rig_run(Rig *self)
{
    assert_int_equal(simulation_run(self->simulation, 20000), SIMULATION_PAUSED);
}

static void rig_point(Rig *self, double across, double down, bool is_pressed)
{
    picture_point(self->simulation, (PointerState){across, down, is_pressed});
    rig_run(self);
}

static void a_press_fires_a_watcher_in_the_windows_units(void **state)
{
    (void)state;
    Rig rig;
    rig_start(&rig, "button <- box(0, 0, 50, 50)\n"
                    "Show <- view(button, [-100, 0, 200, 40])\n"
                    "when Pointer.down do Show <- [Pointer, hits(button, Pointer.x, Pointer.y)]\n"
                    "every 1 do none");
    assert_false(picture_has_pointer(rig.simulation));
    rig_run(&rig);
    assert_true(picture_has_pointer(rig.simulation));
    rig_point(&rig, 0.625, 0.25, true);
    rig_point(&rig, 0.5, 0.5, true);
    rig_point(&rig, 0.5, 0.5, false);
    rig_point(&rig, -3, 7, true);
    assert_string_equal(buffer_string(&rig.shown), "[{x: 25, y: 30, down: true}, true]\n"
                                                   "[{x: -100, y: 0, down: true}, false]\n");
    rig_release(&rig);
}

static void drawing_shows_the_present_and_does_not_move_a_pause(void **state)
{
    (void)state;
    const char *source = "t <- 0\nShow <- [label(0, 0, @t), copies(arc(0, 0, 1), 50, 1)]\n"
                         "every 1 do t <- now";
    Rig watched;
    Rig unwatched;
    rig_start(&watched, source);
    rig_start(&unwatched, source);
    Buffer svg = {0};
    Error error;
    assert_true(picture_draw(watched.simulation, &svg, &error));
    assert_int_equal(svg.length, 0);
    for (int i = 0; i < 5; i++) {
        rig_run(&watched);
        rig_run(&unwatched);
        double now = simulation_clock(watched.simulation).now;
        assert_true(now == simulation_clock(unwatched.simulation).now);
        buffer_truncate(&svg, 0);
        assert_true(picture_draw(watched.simulation, &svg, &error));
        const char *number = strchr(strstr(svg.data, "<text"), '>') + 1;
        assert_in_range(strtol(number, NULL, 10), now - 1, now);
    }
    buffer_release(&svg);
    rig_release(&watched);
    rig_release(&unwatched);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_press_fires_a_watcher_in_the_windows_units),
        cmocka_unit_test(drawing_shows_the_present_and_does_not_move_a_pause),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
