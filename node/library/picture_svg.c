// Instances are written out in full, in the screen's points. So lines keep their thickness at any
// scale, and the document needs nothing that some viewers lack: only paths, text and clipping.
#include "node/library/picture_svg.h"

#include <math.h>

#include "common/markup.h"
#include "common/number.h"
#include "node/library/picture_walk.h"

enum { POINTS_PER_PIXEL = 16 };

typedef struct {
    Buffer *out;
    double top; // SVG counts downward from here.
    bool is_stroking;
    unsigned clip_count;
} Svg;

static void append_rounded(Buffer *out, const char *before, double number)
{
    buffer_append_string(out, before);
    number_append(out, round(number * 10) / 10);
}

static void append_point(const Svg *self, const char *before, Point point)
{
    append_rounded(self->out, before, point.x);
    append_rounded(self->out, " ", self->top - point.y);
}

static void stroke(void *context, Stroke kind, const Point *points)
{
    Svg *self = context;
    if (!self->is_stroking)
        buffer_append_string(self->out, "<path d=\"");
    self->is_stroking = true;
    if (kind == STROKE_CLOSE) {
        buffer_append_byte(self->out, 'Z');
    } else if (kind == STROKE_CURVE) {
        for (size_t i = 0; i < 3; i++)
            append_point(self, i ? " " : "C", points[i]);
    } else {
        append_point(self, kind == STROKE_MOVE ? "M" : "L", points[0]);
    }
}

static void paint(void *context, const Style *style)
{
    Svg *self = context;
    if (!self->is_stroking)
        return;
    self->is_stroking = false;
    buffer_format(self->out, "\" fill=\"%.*s\" stroke=\"%.*s", BYTES_FORMAT(style->fill),
                  BYTES_FORMAT(style->colour));
    append_rounded(self->out, "\" stroke-width=\"", style->thickness);
    buffer_append_string(self->out, "\"/>\n");
}

static void begin_clip(void *context)
{
    Svg *self = context;
    buffer_format(self->out, "<clipPath id=\"view%u\">", ++self->clip_count);
}

static void clip(void *context)
{
    Svg *self = context;
    self->is_stroking = false;
    buffer_format(self->out, "\"/></clipPath>\n<g clip-path=\"url(#view%u)\">\n", self->clip_count);
}

static void end_clip(void *context)
{
    const Svg *self = context;
    buffer_append_string(self->out, "</g>\n");
}

static void letter(void *context, const Lettering *lettering)
{
    const Svg *self = context;
    append_point(self, "<text xml:space=\"preserve\" transform=\"translate(", lettering->at);
    if (lettering->turn_degrees != 0)
        append_rounded(self->out, ") rotate(", -lettering->turn_degrees);
    append_rounded(self->out, ")\" font-size=\"", lettering->size);
    if (lettering->anchor.length)
        buffer_format(self->out, "\" text-anchor=\"%.*s", BYTES_FORMAT(lettering->anchor));
    buffer_format(self->out, "\" fill=\"%.*s\">", BYTES_FORMAT(lettering->colour));
    html_text(self->out, lettering->text);
    buffer_append_string(self->out, "</text>\n");
}

void picture_write_svg(Machine *machine, Value picture, Buffer *svg)
{
    Rectangle extent = picture_display(machine, picture).extent;
    buffer_append_string(svg, "<svg xmlns=\"http://www.w3.org/2000/svg\"");
    append_rounded(svg, " viewBox=\"0 0 ", fmax(extent.width, 1));
    append_rounded(svg, " ", fmax(extent.height, 1));
    append_rounded(svg, "\" width=\"", ceil(extent.width / POINTS_PER_PIXEL));
    append_rounded(svg, "\" height=\"", ceil(extent.height / POINTS_PER_PIXEL));
    buffer_append_string(svg, "\" font-family=\"sans-serif\" stroke-linecap=\"round\" "
                              "stroke-linejoin=\"round\">\n"
                              "<rect width=\"100%\" height=\"100%\" fill=\"white\"/>\n");
    Svg self = {.out = svg, .top = extent.height};
    picture_walk(machine, picture,
                 &(Plotter){&self, stroke, paint, begin_clip, clip, end_clip, letter});
    buffer_append_string(svg, "</svg>\n");
}
