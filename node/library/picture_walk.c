// NOLINTBEGIN(misc-no-recursion): the depth is bounded.
#include "node/library/picture_walk.h"

#include <math.h>

#include "node/machine/elementary.h"

enum { USUAL_THICKNESS = 32 };

static const double FARTHEST_POINT = 1e15;
static const double LINE_SPACING = 1.25;
static const double RADIANS_PER_DEGREE = M_PI / 180;

// Where a picture's origin and its two units of length lie on the screen.
typedef struct {
    Point origin;
    Point across;
    Point up;
} Axes;

// What a picture inherits from those that hold it.
typedef struct {
    Axes axes;
    Style style;
} Surround;

typedef struct {
    Machine *machine;
    const Plotter *plotter;
    size_t size;
    size_t depth;
    Value holders[PICTURE_DEPTH_LIMIT];
} Walk;

static void walk_part(Walk *self, Value part, const Surround *outer);

// Geometry

static Point along(const Axes *axes, Point offset)
{
    return (Point){offset.x * axes->across.x + offset.y * axes->up.x,
                   offset.x * axes->across.y + offset.y * axes->up.y};
}

static Point locate(const Axes *axes, Point point)
{
    Point offset = along(axes, point);
    return (Point){axes->origin.x + offset.x, axes->origin.y + offset.y};
}

static Axes axes_within(const Axes *outer, Axes inner)
{
    return (Axes){locate(outer, inner.origin), along(outer, inner.across), along(outer, inner.up)};
}

Point picture_direction(double degrees)
{
    double radians = fmod(degrees, 360) * RADIANS_PER_DEGREE;
    return (Point){elementary_cos(radians), elementary_sin(radians)};
}

static double degrees_of(Point direction)
{
    if (direction.x == 0)
        return direction.y < 0 ? -90 : 90;
    double degrees = elementary_atan(direction.y / direction.x) / RADIANS_PER_DEGREE;
    return direction.x < 0 ? degrees + 180 : degrees;
}

// With no viewport of its own, a window gets all of the screen that its shape lets it fill.
static Rectangle viewport_of(const Shape *view)
{
    if (view->viewport.width > 0)
        return view->viewport;
    double longer = fmax(view->window.width, view->window.height);
    return (Rectangle){0, 0, view->window.width / longer * SCREEN_POINTS,
                       view->window.height / longer * SCREEN_POINTS};
}

// Plotting

static void grow(Walk *self, size_t size)
{
    self->size += size;
    machine_spend(self->machine, 16 * size);
    if (self->size > PICTURE_SIZE_LIMIT)
        machine_fail(self->machine, "this picture is too large: with each instance counted in "
                                    "full, it has more than 500,000 parts, points and characters");
}

static Point on_screen(Walk *self, const Axes *axes, Point point)
{
    point = locate(axes, point);
    if (!(fabs(point.x) <= FARTHEST_POINT && fabs(point.y) <= FARTHEST_POINT))
        machine_fail(self->machine,
                     "part of this picture lies more than 1e15 points off the screen");
    grow(self, 1);
    return point;
}

static void plot(const Walk *self, Stroke stroke, const Point *points)
{
    if (self->plotter->stroke)
        self->plotter->stroke(self->plotter->context, stroke, points);
}

static void tell(const Walk *self, void (*news)(void *context))
{
    if (news)
        news(self->plotter->context);
}

static void stroke_to(Walk *self, const Axes *axes, Stroke stroke, Point point)
{
    point = on_screen(self, axes, point);
    plot(self, stroke, &point);
}

static void stroke_rectangle(Walk *self, const Axes *axes, Rectangle box)
{
    stroke_to(self, axes, STROKE_MOVE, (Point){box.x, box.y});
    stroke_to(self, axes, STROKE_LINE, (Point){box.x + box.width, box.y});
    stroke_to(self, axes, STROKE_LINE, (Point){box.x + box.width, box.y + box.height});
    stroke_to(self, axes, STROKE_LINE, (Point){box.x, box.y + box.height});
    plot(self, STROKE_CLOSE, NULL);
}

// A Bézier curve for each quarter turn strays from the circle by 0.03% of its radius.
static void stroke_arc(Walk *self, const Axes *outer, const Shape *arc)
{
    Axes axes = axes_within(outer, (Axes){arc->at, {arc->radius, 0}, {0, arc->radius}});
    double sweep = fmax(-360, fmin(arc->sweep, 360));
    int count = (int)fmax(ceil(fabs(sweep) / 90), 1);
    double handle = 4.0 / 3 * elementary_tan(sweep / count / 4 * RADIANS_PER_DEGREE);
    Point from = picture_direction(arc->start);
    stroke_to(self, &axes, STROKE_MOVE, from);
    for (int i = 1; i <= count; i++) {
        Point to = picture_direction(fmod(arc->start, 360) + sweep * i / count);
        Point points[] = {{from.x - handle * from.y, from.y + handle * from.x},
                          {to.x + handle * to.y, to.y - handle * to.x},
                          to};
        for (size_t j = 0; j < COUNT_OF(points); j++)
            points[j] = on_screen(self, &axes, points[j]);
        plot(self, STROKE_CURVE, points);
        from = to;
    }
}

static void stroke_path(Walk *self, const Axes *axes, const Vector *points)
{
    for (size_t i = 0; i < points->count; i++)
        stroke_to(self, axes, i ? STROKE_LINE : STROKE_MOVE,
                  shape_read_point(self->machine, points->items[i]));
}

static void walk_outline(Walk *self, const Shape *shape, const Surround *surround)
{
    const Axes *axes = &surround->axes;
    if (shape->kind == SHAPE_LINE) {
        stroke_to(self, axes, STROKE_MOVE, shape->at);
        stroke_to(self, axes, STROKE_LINE, shape->end);
    } else if (shape->kind == SHAPE_BOX) {
        stroke_rectangle(self, axes,
                         (Rectangle){shape->at.x, shape->at.y, shape->width, shape->height});
    } else if (shape->kind == SHAPE_ARC) {
        stroke_arc(self, axes, shape);
    } else {
        stroke_path(self, axes, shape_vector(self->machine, shape->contents));
    }
    if (self->plotter->paint)
        self->plotter->paint(self->plotter->context, &surround->style);
}

// Labels

static void append_word(Walk *self, Value word, Buffer *text)
{
    word = shape_resolve(self->machine, word);
    if (value_is_object(word) && !value_is(word, OBJECT_TEXT))
        machine_fail(self->machine, "a label's vector may hold only texts and numbers, not %s",
                     value_describe(self->machine, word).text);
    Bytes shown = value_show(self->machine, word);
    grow(self,
         1 + (value_is_object(word) ? ((Text *)value_object(word))->characters : shown.length));
    buffer_append(text, shown.data, shown.length);
}

static Bytes text_of_label(Walk *self, Value contents)
{
    Buffer *text = &self->machine->scratch;
    buffer_truncate(text, 0);
    const Vector *words = shape_vector(self->machine, contents);
    for (size_t i = 0; i < (words ? words->count : 1); i++)
        append_word(self, words ? words->items[i] : contents, text);
    return buffer_bytes(text);
}

// Letters turn and grow with their axes, but are never stretched or mirrored.
static void walk_label(Walk *self, const Shape *label, const Surround *surround)
{
    const Axes *axes = &surround->axes;
    Lettering lettering = {
        .size = label->size * sqrt(axes->up.x * axes->up.x + axes->up.y * axes->up.y),
        .turn_degrees = degrees_of(axes->across),
        .anchor = label->anchor,
        .colour = surround->style.colour,
    };
    Bytes rest = text_of_label(self, label->contents);
    Point at = label->at;
    on_screen(self, axes, (Point){at.x, at.y + label->size});
    while (rest.length) {
        const char *end = memchr(rest.data, '\n', rest.length);
        lettering.text = (Bytes){rest.data, end ? (size_t)(end - rest.data) : rest.length};
        lettering.at = on_screen(self, axes, at);
        if (self->plotter->letter)
            self->plotter->letter(self->plotter->context, &lettering);
        size_t used = lettering.text.length + (end != NULL);
        rest = (Bytes){rest.data + used, rest.length - used};
        at.y -= LINE_SPACING * label->size;
    }
}

// Instances

static void walk_within(Walk *self, const Shape *shape, const Surround *outer, Axes axes)
{
    walk_part(self, shape->contents, &(Surround){axes_within(&outer->axes, axes), outer->style});
}

static void walk_place(Walk *self, const Shape *place, const Surround *surround)
{
    Point unit = picture_direction(place->turn);
    Point across = {unit.x * place->scale, unit.y * place->scale};
    walk_within(self, place, surround, (Axes){place->at, across, {-across.y, across.x}});
}

static void walk_copies(Walk *self, const Shape *copies, const Surround *surround)
{
    for (size_t i = 0; (double)i < fmin(copies->count, copies->most); i++) {
        double row = floor((double)i / copies->columns);
        Point at = {fmod((double)i, copies->columns) * copies->step.x, row * copies->step.y};
        walk_within(self, copies, surround, (Axes){at, {1, 0}, {0, 1}});
    }
}

static void walk_view(Walk *self, const Shape *view, const Surround *surround)
{
    Rectangle viewport = viewport_of(view);
    Point scale = {viewport.width / view->window.width, viewport.height / view->window.height};
    Point origin = {viewport.x - view->window.x * scale.x, viewport.y - view->window.y * scale.y};
    tell(self, self->plotter->begin_clip);
    stroke_rectangle(self, &surround->axes, viewport);
    tell(self, self->plotter->clip);
    walk_within(self, view, surround, (Axes){origin, {scale.x, 0}, {0, scale.y}});
    tell(self, self->plotter->end_clip);
}

static Style inherit(Style own, const Style *outer)
{
    return (Style){own.colour.length ? own.colour : outer->colour,
                   own.fill.length ? own.fill : outer->fill,
                   isnan(own.thickness) ? outer->thickness : fmin(own.thickness, SCREEN_POINTS)};
}

static void walk_shape(Walk *self, Value part, const Surround *outer)
{
    Shape shape = shape_read(self->machine, part);
    Surround surround = {outer->axes, inherit(shape.style, &outer->style)};
    switch (shape.kind) {
    case SHAPE_LABEL:
        return walk_label(self, &shape, &surround);
    case SHAPE_GROUP:
        return walk_part(self, shape.contents, &surround);
    case SHAPE_PLACE:
        return walk_place(self, &shape, &surround);
    case SHAPE_COPIES:
        return walk_copies(self, &shape, &surround);
    case SHAPE_VIEW:
        return walk_view(self, &shape, &surround);
    default:
        return walk_outline(self, &shape, &surround);
    }
}

static void enter(Walk *self, Value part)
{
    for (size_t i = 0; i < self->depth; i++)
        if (value_same(self->holders[i], part))
            machine_fail(self->machine, "this picture is a part of itself, so it has no end");
    if (self->depth == PICTURE_DEPTH_LIMIT)
        machine_fail(self->machine, "this picture's parts are nested more than 200 deep; put them "
                                    "side by side in one vector");
    self->holders[self->depth++] = part;
}

static void walk_part(Walk *self, Value part, const Surround *outer)
{
    grow(self, 1);
    part = shape_resolve(self->machine, part);
    if (value_is_none(part))
        return;
    enter(self, part);
    const Vector *parts = shape_vector(self->machine, part);
    for (size_t i = 0; parts && i < parts->count; i++)
        walk_part(self, parts->items[i], outer);
    if (!parts)
        walk_shape(self, part, outer);
    self->depth--;
}

void picture_walk(Machine *machine, Value picture, const Plotter *plotter)
{
    Walk self = {.machine = machine, .plotter = plotter};
    Surround screen = {{{0, 0}, {1, 0}, {0, 1}},
                       {bytes_of_string("black"), bytes_of_string("none"), USUAL_THICKNESS}};
    walk_part(&self, picture, &screen);
}

Display picture_display(Machine *machine, Value picture)
{
    Rectangle whole = {0, 0, SCREEN_POINTS, SCREEN_POINTS};
    if (value_is(picture, OBJECT_RECORD)) {
        Shape shape = shape_read(machine, picture);
        if (shape.kind == SHAPE_VIEW && shape.viewport.width == 0)
            return (Display){shape.window, viewport_of(&shape)};
    }
    return (Display){whole, whole};
}
// NOLINTEND(misc-no-recursion)
