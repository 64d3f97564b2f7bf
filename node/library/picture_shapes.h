// Pictures as a program holds them.
//
// A picture is a record whose first field, `picture`, is the built-in that made it, and whose other
// fields are that built-in's arguments. So it is copied, stored and changed like any other data,
// and is checked each time that it is read. Any field or element may be a reference.
#pragma once

#include "node/library/builtins.h"

enum { SCREEN_POINTS = 16384, PICTURE_DEPTH_LIMIT = 200 };

typedef enum {
    SHAPE_LINE,
    SHAPE_PATH,
    SHAPE_BOX,
    SHAPE_ARC,
    SHAPE_LABEL,
    SHAPE_GROUP,
    SHAPE_PLACE,
    SHAPE_COPIES,
    SHAPE_VIEW,
} ShapeKind;

typedef struct {
    double x;
    double y;
} Point;

typedef struct {
    double x;
    double y;
    double width;
    double height;
} Rectangle;

// An empty colour, or a thickness that is NaN, is inherited.
typedef struct {
    Bytes colour;
    Bytes fill;
    double thickness;
} Style;

// A picture's fields, checked. Each kind uses those that are its built-in's parameters.
typedef struct {
    ShapeKind kind;
    Style style;
    Point at;
    Point end;
    double width;
    double height;
    double radius;
    double start;
    double sweep;
    double size;
    double scale;
    double turn;
    double count;
    double most;
    double columns;
    Point step;
    Bytes anchor; // SVG's word for the alignment.
    Rectangle window;
    Rectangle viewport; // Of no width if there is none.
    Value contents;     // The points, the text, or the pictures inside.
} Shape;

// Follows any references.
Value shape_resolve(Machine *machine, Value value);

// NULL if it is no vector. A condition that is running comes to depend on it.
const Vector *shape_vector(Machine *machine, Value value);

// True also of a vector that opens with a picture, after any nones.
bool value_is_picture(Value value);

// The rest fail the machine for what is not as it should be.

Shape shape_read(Machine *machine, Value picture);
Point shape_read_point(Machine *machine, Value point);

// The function of every built-in that makes a picture.
Value shape_make(Machine *machine, const Value *arguments);
