// Goes through a picture and all its instances, and tells a plotter what lies on the screen.
#pragma once

#include "node/library/picture_shapes.h"

// Parts, points and characters, with every instance counted in full.
enum { PICTURE_SIZE_LIMIT = 500000 };

typedef enum { STROKE_MOVE, STROKE_LINE, STROKE_CURVE, STROKE_CLOSE } Stroke;

typedef struct {
    Point at; // On its baseline.
    double size;
    double turn_degrees;
    Bytes anchor;
    Bytes colour;
    Bytes text; // One line.
} Lettering;

// All that it is told is in the screen's points. Any function may be NULL.
typedef struct {
    void *context;
    // A curve is a cubic Bézier, with three points. The others have one.
    void (*stroke)(void *context, Stroke stroke, const Point *points);
    void (*paint)(void *context, const Style *style); // Of the strokes since the last.
    // A view comes as `begin_clip`, its viewport's strokes, `clip`, its contents and `end_clip`.
    void (*begin_clip)(void *context);
    void (*clip)(void *context);
    void (*end_clip)(void *context);
    void (*letter)(void *context, const Lettering *lettering);
} Plotter;

// What is displayed of a picture. That is the whole screen, unless it is a view with no viewport.
typedef struct {
    Rectangle window; // In the picture's own units.
    Rectangle extent; // Where that lies on the screen.
} Display;

Display picture_display(Machine *machine, Value picture);

// A step of 1 at that angle.
Point picture_direction(double degrees);

// Fails the machine if the picture is unsound or too large, whatever the plotter.
void picture_walk(Machine *machine, Value picture, const Plotter *plotter);
