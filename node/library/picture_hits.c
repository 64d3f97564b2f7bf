#include "node/library/picture_hits.h"

#include <math.h>
#include <unistr.h>

#include "node/library/picture_walk.h"

enum { CHORDS_PER_CURVE = 16 };

// Fonts differ, so a label's extent is a guess: this share of its size for each letter.
static const double LETTER_WIDTH = 0.6;

typedef struct {
    Point point;
    double reach;
    bool is_hit;
    size_t hiding_views; // How many views deep it is, from the outermost that misses the point.
    // The outline in hand.
    Point first;
    Point pen;
    int winding;
    bool is_near;
} Probe;

static Point between(Point from, Point to, double share)
{
    return (Point){from.x + share * (to.x - from.x), from.y + share * (to.y - from.y)};
}

static void wind_to(Probe *self, Point to)
{
    Point from = self->pen;
    if ((from.y > self->point.y) != (to.y > self->point.y) &&
        between(from, to, (self->point.y - from.y) / (to.y - from.y)).x > self->point.x)
        self->winding += to.y > from.y ? 1 : -1;
    self->pen = to;
}

static void line_to(Probe *self, Point to)
{
    Point from = self->pen;
    Point run = {to.x - from.x, to.y - from.y};
    double share = ((self->point.x - from.x) * run.x + (self->point.y - from.y) * run.y) /
                   (run.x * run.x + run.y * run.y);
    Point nearest = between(from, to, fmin(fmax(share, 0), 1));
    Point gap = {nearest.x - self->point.x, nearest.y - self->point.y};
    self->is_near |= gap.x * gap.x + gap.y * gap.y <= self->reach * self->reach;
    wind_to(self, to);
}

static void curve_to(Probe *self, const Point *points)
{
    Point start = self->pen;
    for (int i = 1; i <= CHORDS_PER_CURVE; i++) {
        double share = (double)i / CHORDS_PER_CURVE;
        Point middle = between(points[0], points[1], share);
        Point early = between(between(start, points[0], share), middle, share);
        Point late = between(middle, between(points[1], points[2], share), share);
        line_to(self, between(early, late, share));
    }
}

static void stroke(void *context, Stroke kind, const Point *points)
{
    Probe *self = context;
    if (kind == STROKE_MOVE)
        self->first = self->pen = points[0];
    else if (kind == STROKE_CURVE)
        curve_to(self, points);
    else
        line_to(self, kind == STROKE_CLOSE ? self->first : points[0]);
}

// Gives whether the point is inside it.
static bool end_outline(Probe *self)
{
    wind_to(self, self->first);
    bool is_inside = self->winding != 0;
    self->winding = 0;
    self->is_near = false;
    return is_inside;
}

static void paint(void *context, const Style *style)
{
    (void)style;
    Probe *self = context;
    bool is_near = self->is_near;
    self->is_hit |= (end_outline(self) || is_near) && !self->hiding_views;
}

static void clip(void *context)
{
    Probe *self = context;
    self->hiding_views += !end_outline(self) || self->hiding_views;
}

static void end_clip(void *context)
{
    Probe *self = context;
    self->hiding_views -= self->hiding_views > 0;
}

static void letter(void *context, const Lettering *lettering)
{
    Probe *self = context;
    size_t count = u8_mbsnlen((const uint8_t *)lettering->text.data, lettering->text.length);
    double width = LETTER_WIDTH * lettering->size * (double)count;
    double left = bytes_are(lettering->anchor, "end") ? -width : 0;
    if (bytes_are(lettering->anchor, "middle"))
        left = -width / 2;
    Point heading = picture_direction(lettering->turn_degrees);
    Point offset = {self->point.x - lettering->at.x, self->point.y - lettering->at.y};
    double along = offset.x * heading.x + offset.y * heading.y - left;
    double above = offset.y * heading.x - offset.x * heading.y;
    self->is_hit |= !self->hiding_views && along >= -self->reach && along <= width + self->reach &&
                    above >= -self->reach && above <= lettering->size + self->reach;
}

bool picture_is_hit(Machine *machine, Value picture, Point point, double reach)
{
    Display display = picture_display(machine, picture);
    double scale = display.extent.width / display.window.width;
    Probe self = {
        .point = {(point.x - display.window.x) * scale, (point.y - display.window.y) * scale},
        .reach = reach * scale,
    };
    picture_walk(machine, picture, &(Plotter){&self, stroke, paint, NULL, clip, end_clip, letter});
    return self.is_hit;
}
