#include "node/library/picture_shapes.h"

#include <math.h>

#include "node/library/picture_colours.h"
#include "node/machine/place.h"

typedef enum {
    A_NUMBER,
    AN_EXTENT,
    A_SIZE,
    A_COUNT,
    A_COLUMN_COUNT,
    A_COLOUR,
    AN_ALIGNMENT,
    A_RECTANGLE,
    SOME_POINTS,
    SOME_TEXT,
    SOME_PICTURES,
} Sort;

static const char *const EXPECTED[] = {
    [A_NUMBER] = "a finite number",
    [AN_EXTENT] = "a finite number, 0 or more",
    [A_SIZE] = "a finite number above 0",
    [A_COUNT] = "a whole number, 0 or more",
    [A_COLUMN_COUNT] = "a whole number, 1 or more",
    [A_COLOUR] = "a colour, such as \"red\", \"#1f77b4\" or \"none\"",
    [AN_ALIGNMENT] = "\"left\", \"centre\" or \"right\"",
    [A_RECTANGLE] = "[x, y, width, height], with a width and a height above 0",
    [SOME_POINTS] = "a vector of points, such as [[0, 0], [800, 600]]",
    [SOME_TEXT] = "a text, a number, or a vector of them",
    [SOME_PICTURES] = "a picture, or a vector of pictures",
};

typedef struct {
    Bytes name;
    Sort sort;
    size_t offset;
    double fallback; // For an optional number. NaN leaves its field none.
} Attribute;

// clang-format off
#define ATTRIBUTE(name, sort, member, fallback) \
    {{name, sizeof(name) - 1}, sort, offsetof(Shape, member), fallback}
// clang-format on

// A parameter's name means the same in every built-in that has it.
static const Attribute ATTRIBUTES[] = {
    ATTRIBUTE("x", A_NUMBER, at.x, NAN),
    ATTRIBUTE("y", A_NUMBER, at.y, NAN),
    ATTRIBUTE("colour", A_COLOUR, style.colour, NAN),
    ATTRIBUTE("fill", A_COLOUR, style.fill, NAN),
    ATTRIBUTE("thickness", AN_EXTENT, style.thickness, NAN),
    ATTRIBUTE("x1", A_NUMBER, at.x, NAN),
    ATTRIBUTE("y1", A_NUMBER, at.y, NAN),
    ATTRIBUTE("x2", A_NUMBER, end.x, NAN),
    ATTRIBUTE("y2", A_NUMBER, end.y, NAN),
    ATTRIBUTE("parts", SOME_PICTURES, contents, NAN),
    ATTRIBUTE("points", SOME_POINTS, contents, NAN),
    ATTRIBUTE("width", A_NUMBER, width, NAN),
    ATTRIBUTE("height", A_NUMBER, height, NAN),
    ATTRIBUTE("radius", AN_EXTENT, radius, NAN),
    ATTRIBUTE("start", A_NUMBER, start, 0),
    ATTRIBUTE("sweep", A_NUMBER, sweep, 360),
    ATTRIBUTE("text", SOME_TEXT, contents, NAN),
    ATTRIBUTE("size", A_SIZE, size, 400),
    ATTRIBUTE("align", AN_ALIGNMENT, anchor, NAN),
    ATTRIBUTE("scale", A_NUMBER, scale, 1),
    ATTRIBUTE("turn", A_NUMBER, turn, 0),
    ATTRIBUTE("count", A_COUNT, count, NAN),
    ATTRIBUTE("dx", A_NUMBER, step.x, NAN),
    ATTRIBUTE("dy", A_NUMBER, step.y, 0),
    ATTRIBUTE("columns", A_COLUMN_COUNT, columns, INFINITY),
    ATTRIBUTE("most", A_COUNT, most, INFINITY),
    ATTRIBUTE("window", A_RECTANGLE, window, NAN),
    ATTRIBUTE("viewport", A_RECTANGLE, viewport, NAN),
};

static const char *const MAKERS[] = {
    [SHAPE_LINE] = "line",   [SHAPE_PATH] = "path",     [SHAPE_BOX] = "box",
    [SHAPE_ARC] = "arc",     [SHAPE_LABEL] = "label",   [SHAPE_GROUP] = "picture",
    [SHAPE_PLACE] = "place", [SHAPE_COPIES] = "copies", [SHAPE_VIEW] = "view",
};

static const Attribute *attribute_named(Bytes name)
{
    const Attribute *attribute = ATTRIBUTES;
    while (attribute->name.data[0] != name.data[0] || !bytes_equal(attribute->name, name))
        attribute++;
    return attribute;
}

static ShapeKind kind_made_by(const Builtin *maker)
{
    ShapeKind kind = 0;
    while (!bytes_are(maker->name, MAKERS[kind]))
        kind++;
    return kind;
}

// NULL if the value is no picture.
static const Builtin *maker_of(Value value)
{
    const Record *record = value_as(value, OBJECT_RECORD);
    const Field *first = record ? record_next(record, NULL) : NULL;
    const Builtin *maker = first ? value_as(first->value, OBJECT_BUILTIN) : NULL;
    const Text *key = maker ? value_as(first->key, OBJECT_TEXT) : NULL;
    return key && maker->function == shape_make && bytes_are(key->bytes, "picture") ? maker : NULL;
}

bool value_is_picture(Value value)
{
    for (int depth = 0; depth < PICTURE_DEPTH_LIMIT; depth++) {
        const Vector *vector = value_as(value, OBJECT_VECTOR);
        if (!vector)
            break;
        value = VALUE_NONE;
        for (size_t i = 0; i < vector->count && value_is_none(value); i++)
            value = vector->items[i];
    }
    return maker_of(value);
}

Value shape_resolve(Machine *machine, Value value)
{
    for (int depth = 0; value_is(value, OBJECT_REFERENCE); depth++) {
        value = reference_peek(machine, value_object(value));
        if (value_is_absent(value) || depth == PICTURE_DEPTH_LIMIT)
            machine_fail(machine, "a reference in this picture leads to no value");
    }
    return value;
}

const Vector *shape_vector(Machine *machine, Value value)
{
    Vector *vector = value_as(value, OBJECT_VECTOR);
    if (vector)
        watch_read(machine, vector);
    return vector;
}

static bool read_numbers(Machine *machine, Value value, double *numbers, size_t count)
{
    const Vector *vector = shape_vector(machine, shape_resolve(machine, value));
    if (!vector || vector->count != count)
        return false;
    for (size_t i = 0; i < count; i++) {
        numbers[i] = shape_resolve(machine, vector->items[i]).number;
        if (!isfinite(numbers[i]))
            return false;
    }
    return true;
}

Point shape_read_point(Machine *machine, Value point)
{
    double numbers[2];
    if (!read_numbers(machine, point, numbers, COUNT_OF(numbers)))
        machine_fail(machine, "each point of a path must be [x, y], not %s",
                     value_describe(machine, point).text);
    return (Point){numbers[0], numbers[1]};
}

static bool read_rectangle(Machine *machine, Value value, Rectangle *rectangle)
{
    double numbers[4];
    if (!read_numbers(machine, value, numbers, COUNT_OF(numbers)))
        return false;
    *rectangle = (Rectangle){numbers[0], numbers[1], numbers[2], numbers[3]};
    return rectangle->width > 0 && rectangle->height > 0;
}

static bool read_alignment(Bytes word, Bytes *anchor)
{
    static const char *const ANCHORS[][2] = {
        {"left", "start"}, {"centre", "middle"}, {"center", "middle"}, {"right", "end"}};
    for (size_t i = 0; i < COUNT_OF(ANCHORS); i++) {
        if (bytes_are(word, ANCHORS[i][0])) {
            *anchor = bytes_of_string(ANCHORS[i][1]);
            return true;
        }
    }
    return false;
}

// Any other value is a NaN, and fails each of these tests.
static bool is_number_of_sort(double number, Sort sort)
{
    if (sort == A_COUNT || sort == A_COLUMN_COUNT)
        return number == floor(number) && number >= (sort == A_COUNT ? 0 : 1);
    if (sort == A_SIZE)
        return isfinite(number) && number > 0;
    return isfinite(number) && (sort == A_NUMBER || number >= 0);
}

static bool are_contents_of_sort(Value value, Sort sort)
{
    if (value_is(value, OBJECT_VECTOR))
        return true;
    if (sort == SOME_TEXT)
        return !value_is_object(value) || value_is(value, OBJECT_TEXT);
    return sort == SOME_PICTURES && (value_is_none(value) || maker_of(value));
}

static bool read_attribute(Machine *machine, Sort sort, Value value, void *member)
{
    const Text *text = value_as(value, OBJECT_TEXT);
    switch (sort) {
    case A_COLOUR:
        if (text)
            *(Bytes *)member = text->bytes;
        return text && colour_is_known(text->bytes);
    case AN_ALIGNMENT:
        return text && read_alignment(text->bytes, member);
    case A_RECTANGLE:
        return read_rectangle(machine, value, member);
    case SOME_POINTS:
    case SOME_TEXT:
    case SOME_PICTURES:
        *(Value *)member = value;
        return are_contents_of_sort(value, sort);
    default:
        *(double *)member = value.number;
        return is_number_of_sort(value.number, sort);
    }
}

static _Noreturn void refuse_attribute_value(Machine *machine, const Builtin *maker,
                                             const Attribute *attribute, Value value)
{
    const Text *text = value_as(value, OBJECT_TEXT);
    buffer_truncate(&machine->scratch, 0);
    if (text && attribute->sort == A_COLOUR)
        colour_suggest(text->bytes, &machine->scratch);
    machine_fail(machine, "'%.*s' of %.*s must be %s, not %s%s", BYTES_FORMAT(attribute->name),
                 BYTES_FORMAT(maker->name), EXPECTED[attribute->sort],
                 value_describe(machine, value).text, buffer_string(&machine->scratch));
}

// A field is nearly always where its built-in put it.
static const Field *field_at_or_named(Record *record, size_t index, Bytes name)
{
    const Text *key =
        index < record->used ? value_as(record->fields[index].key, OBJECT_TEXT) : NULL;
    return key && bytes_equal(key->bytes, name) ? &record->fields[index]
                                                : record_find_text(record, name);
}

Shape shape_read(Machine *machine, Value picture)
{
    const Builtin *maker = maker_of(picture);
    if (!maker)
        machine_fail(machine, "a picture's parts must be pictures, and %s is not",
                     value_describe(machine, picture).text);
    watch_read(machine, value_object(picture));
    Shape shape = {.kind = kind_made_by(maker), .style.thickness = NAN};
    for (size_t i = 0; i < maker->parameter_count; i++) {
        const Attribute *attribute = attribute_named(maker->parameters[i]);
        const Field *field = field_at_or_named(value_object(picture), i + 1, attribute->name);
        Value value = field ? shape_resolve(machine, field->value) : VALUE_NONE;
        void *member = (char *)&shape + attribute->offset;
        if (!value_is_none(value) || !maker->optional[i]) {
            if (!read_attribute(machine, attribute->sort, value, member))
                refuse_attribute_value(machine, maker, attribute, value);
        } else if (!isnan(attribute->fallback)) {
            *(double *)member = attribute->fallback;
        }
    }
    return shape;
}

// Finds a slip in the contents where it is made, without going into them any deeper.
static void check_contents(Machine *machine, const Shape *shape)
{
    const Vector *contents = shape_vector(machine, shape->contents);
    if (!contents || shape->kind == SHAPE_LABEL)
        return;
    machine_spend(machine, contents->count);
    for (size_t i = 0; i < contents->count; i++) {
        Value item = shape_resolve(machine, contents->items[i]);
        if (shape->kind == SHAPE_PATH)
            shape_read_point(machine, item);
        else if (!are_contents_of_sort(item, SOME_PICTURES))
            shape_read(machine, item);
    }
}

Value shape_make(Machine *machine, const Value *arguments)
{
    const Builtin *maker = machine->builtin;
    Record *record = record_new(machine, maker->parameter_count + 1);
    record_set(machine, record, value_of_string(machine, "picture"), value_of_object(maker));
    for (size_t i = 0; i < maker->parameter_count; i++) {
        double fallback = attribute_named(maker->parameters[i])->fallback;
        Value value = arguments[i];
        if (!argument_given(arguments, i))
            value = maker->optional[i] && !isnan(fallback) ? value_of_number(fallback) : VALUE_NONE;
        record_set(machine, record, value_of_bytes(machine, maker->parameters[i]), value);
    }
    Shape shape = shape_read(machine, value_of_object(record));
    check_contents(machine, &shape);
    machine_spend(machine, 256);
    return value_of_object(record);
}
