// The built-ins of pictures, and the screen and pointer that join them to a host.
#include "node/library/picture.h"

#include <math.h>

#include "node/library/picture_hits.h"
#include "node/library/picture_screen.h"
#include "node/library/picture_svg.h"
#include "node/library/picture_walk.h"
#include "node/library/simulation_state.h"
#include "node/machine/place.h"

// The screen is a record of those of these devices that are in use.
static const char SHOWN[] = "Show";
static const char POINTER[] = "Pointer";

static Value device(const Machine *machine, const char *name)
{
    Record *screen = value_as(machine->library[SLOT_SCREEN], OBJECT_RECORD);
    const Field *field = screen ? record_find_text(screen, bytes_of_string(name)) : NULL;
    return field ? field->value : VALUE_NONE;
}

static void set_device(Machine *machine, const char *name, Value value)
{
    if (!value_is(machine->library[SLOT_SCREEN], OBJECT_RECORD))
        machine->library[SLOT_SCREEN] = value_of_object(record_new(machine, 2));
    record_set(machine, value_object(machine->library[SLOT_SCREEN]), value_of_string(machine, name),
               value);
}

void screen_show(Machine *machine, Value picture)
{
    picture_walk(machine, picture, &(Plotter){0});
    set_device(machine, SHOWN, picture);
    if (machine->host.picture)
        machine->host.picture(machine->host.context);
}

bool picture_is_shown(const Simulation *simulation)
{
    return !value_is_none(device(simulation->machine, SHOWN));
}

// What a host does is no part of a condition that was paused, and costs the run no steps.
static bool work_for_host(Machine *machine, void (*work)(Machine *machine, void *context),
                          void *context)
{
    Watcher *observer = machine->observer;
    int64_t fuel = machine->fuel;
    int64_t banked_fuel = machine->banked_fuel;
    machine->observer = NULL;
    bool is_done = machine_protect(machine, work, context);
    machine->observer = observer;
    machine->fuel = fuel;
    machine->banked_fuel = banked_fuel;
    return is_done;
}

static void draw(Machine *machine, void *svg)
{
    picture_write_svg(machine, device(machine, SHOWN), svg);
}

bool picture_draw(Simulation *simulation, Buffer *svg, Error *error)
{
    size_t length = svg->length;
    if (!picture_is_shown(simulation) || work_for_host(simulation->machine, draw, svg))
        return true;
    buffer_truncate(svg, length);
    return error_set(error, STATUS_MODEL_FAILED, "%s",
                     buffer_string(&simulation->machine->message));
}

// The pointer

static Value pointer(Machine *machine, const Value *arguments)
{
    (void)arguments;
    if (value_is_none(device(machine, POINTER))) {
        Record *record = record_new(machine, 3);
        // It is no condition's own, even if one is the first to read it.
        record->object.epoch = 0;
        record_set(machine, record, value_of_string(machine, "x"), value_of_number(0));
        record_set(machine, record, value_of_string(machine, "y"), value_of_number(0));
        record_set(machine, record, value_of_string(machine, "down"), VALUE_FALSE);
        set_device(machine, POINTER, value_of_object(record));
    }
    return device(machine, POINTER);
}

bool picture_has_pointer(const Simulation *simulation)
{
    return !value_is_none(device(simulation->machine, POINTER));
}

static void find_window(Machine *machine, void *window)
{
    *(Rectangle *)window = picture_display(machine, device(machine, SHOWN)).window;
}

static void set_pointer(Machine *machine, const char *name, Value value)
{
    attribute_assign(machine, device(machine, POINTER), value_of_string(machine, name), value);
}

static double share(double fraction)
{
    return fmin(fmax(fraction, 0), 1);
}

static void point(Machine *machine, void *context)
{
    const PointerState *state = context;
    Rectangle window = {0, 0, SCREEN_POINTS, SCREEN_POINTS};
    machine_protect(machine, find_window, &window);
    set_pointer(machine, "x", value_of_number(window.x + share(state->across) * window.width));
    set_pointer(machine, "y", value_of_number(window.y + (1 - share(state->down)) * window.height));
    set_pointer(machine, "down", value_of_truth(state->is_pressed));
}

void picture_point(Simulation *simulation, PointerState state)
{
    if (picture_has_pointer(simulation))
        work_for_host(simulation->machine, point, &state);
}

static Value builtin_hits(Machine *machine, const Value *arguments)
{
    Point point = {argument_number(machine, arguments, 1), argument_number(machine, arguments, 2)};
    double reach = argument_number_or(machine, arguments, 3, 0);
    if (!value_is_picture(arguments[0]) && !value_is(arguments[0], OBJECT_VECTOR))
        argument_refuse(machine, arguments, 0, "a picture");
    if (reach < 0)
        argument_refuse(machine, arguments, 3, "0 or more");
    return value_of_truth(picture_is_hit(machine, arguments[0], point, reach));
}

static const BuiltinDefinition BUILTINS[] = {
    {"line(x1, y1, x2, y2, colour:, thickness:)",
     "A picture of a straight line, for `Show <- p`. The screen is 16,384 points square, with 0, 0 "
     "at its bottom left.",
     shape_make, 0},
    {"path(points, colour:, thickness:, fill:)",
     "A picture of lines through a vector of points, each `[x, y]`.", shape_make, 0},
    {"box(x, y, width, height, colour:, thickness:, fill:)",
     "A picture of a rectangle with its bottom left corner at `x`, `y`.", shape_make, 0},
    {"arc(x, y, radius, start: 0, sweep: 360, colour:, thickness:, fill:)",
     "A picture of a circle about `x`, `y`, or of `sweep` degrees of it. Angles go anticlockwise "
     "from the right.",
     shape_make, 0},
    {"label(x, y, text, size: 400, align: \"left\", colour:)",
     "A picture of a text or a number, or of a vector of them joined. `align` may also be "
     "`\"centre\"` or `\"right\"`.",
     shape_make, 0},
    {"picture(parts, colour:, thickness:, fill:)",
     "One picture of a vector of them, later ones on top. Parts with no colour, thickness or fill "
     "of their own take these.",
     shape_make, 0},
    {"place(parts, x, y, scale: 1, turn: 0, colour:, thickness:, fill:)",
     "An instance of a picture: scaled, turned anticlockwise by `turn` degrees, and with its "
     "origin "
     "moved to `x`, `y`. The picture is shared, so a change to it shows in every instance.",
     shape_make, 0},
    {"copies(parts, count, dx, dy: 0, columns: infinity, most: infinity)",
     "`count` instances of a picture, but no more than `most`, in a row `dx` apart. After "
     "`columns` "
     "of them a new row starts, `dy` higher.",
     shape_make, 0},
    {"view(parts, window, viewport:)",
     "What lies in a window of a picture, clipped and stretched onto a viewport. Each is "
     "`[x, y, width, height]`. With no viewport, the window fills the display.",
     shape_make, 0},
    {"hits(p, x, y, reach: 0)",
     "Whether a point is inside any outline or label of the picture `p`, or within `reach` of one. "
     "The device `Pointer` has an `x`, a `y` and a truth `down`: "
     "`when Pointer.down and hits(button, Pointer.x, Pointer.y) do …`.",
     builtin_hits, 0},
    {"_pointer()", NULL, pointer, 0},
};

const LibrarySubject pictures_subject = {"Pictures", BUILTINS, COUNT_OF(BUILTINS), NULL};
