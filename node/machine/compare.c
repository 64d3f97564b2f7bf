#include "node/machine/compare.h"

#include "node/machine/place.h"
#include "node/machine/show.h"
#include "node/machine/watch.h"

enum {
    // A walk this long may be going round a cycle, or over shared parts again and again.
    UNREMEMBERED_PAIRS = 1000,
    HASHED_ELEMENTS = 256,
    HASHED_DEPTH = 8,
};

typedef struct {
    const Vector *left;
    const Vector *right;
    size_t next;
} Pair;

typedef struct {
    Machine *machine;
    bool orders;
    size_t pairs;
    Record *classes; // Vectors taken to be equal until shown otherwise, as a union-find forest.
} Comparison;

static int sign_of_difference(double left, double right)
{
    return (left > right) - (left < right);
}

static int order_texts(Bytes left, Bytes right)
{
    int order =
        memcmp(left.data, right.data, left.length < right.length ? left.length : right.length);
    return order ? order : sign_of_difference((double)left.length, (double)right.length);
}

// At least one of the two is not a vector.
static int compare_simple(Machine *machine, Value left, Value right, bool orders)
{
    if (value_is_number(left) && value_is_number(right))
        return sign_of_difference(left.number, right.number);
    const Text *left_text = value_as(left, OBJECT_TEXT);
    const Text *right_text = value_as(right, OBJECT_TEXT);
    if (left_text && right_text && orders)
        return order_texts(left_text->bytes, right_text->bytes);
    if (left_text && right_text)
        return !bytes_equal(left_text->bytes, right_text->bytes);
    if (orders)
        machine_fail(machine,
                     "cannot put %s and %s in order; both must be numbers, texts or vectors",
                     value_describe(machine, left).text, value_describe(machine, right).text);
    return !value_same(left, right);
}

static Value class_of(Comparison *self, const Vector *vector)
{
    Value key = record_identity_key(vector);
    for (Field *field; (field = record_find(self->machine, self->classes, key));) {
        const Field *parent = record_find(self->machine, self->classes, field->value);
        if (parent)
            field->value = parent->value;
        key = field->value;
    }
    return key;
}

static bool is_known_equal(Comparison *self, const Vector *left, const Vector *right)
{
    if (left == right)
        return true;
    if (++self->pairs < UNREMEMBERED_PAIRS)
        return false;
    if (!self->classes)
        self->classes = record_new(self->machine, 0);
    Value left_class = class_of(self, left);
    Value right_class = class_of(self, right);
    if (value_same(left_class, right_class))
        return true;
    record_set(self->machine, self->classes, left_class, right_class);
    return false;
}

static void enter(Comparison *self, Vector *left, Vector *right)
{
    if (is_known_equal(self, left, right))
        return;
    watch_read(self->machine, left);
    watch_read(self->machine, right);
    machine_spend(self->machine, left->count);
    buffer_append(&self->machine->walk, &(Pair){left, right, 0}, sizeof(Pair));
}

// The walk uses the stack above what is there, since a show may be under way.
static int compare_vectors(Machine *machine, Vector *left, Vector *right, bool orders)
{
    Comparison self = {.machine = machine, .orders = orders};
    Buffer *stack = &machine->walk;
    size_t bottom = stack->length;
    int order = 0;
    for (enter(&self, left, right); order == 0 && stack->length > bottom;) {
        Pair *pair = (Pair *)(stack->data + stack->length) - 1;
        size_t index = pair->next++;
        if (index >= pair->left->count || index >= pair->right->count ||
            (!orders && pair->left->count != pair->right->count)) {
            order = sign_of_difference((double)pair->left->count, (double)pair->right->count);
            buffer_truncate(stack, stack->length - sizeof *pair);
            continue;
        }
        Value first = pair->left->items[index];
        Value second = pair->right->items[index];
        if (value_is(first, OBJECT_VECTOR) && value_is(second, OBJECT_VECTOR))
            enter(&self, value_object(first), value_object(second));
        else if (!value_same(first, second))
            order = compare_simple(machine, first, second, orders);
    }
    buffer_truncate(stack, bottom);
    return order;
}

static int compare(Machine *machine, Value left, Value right, bool orders)
{
    if (value_is(left, OBJECT_VECTOR) && value_is(right, OBJECT_VECTOR))
        return compare_vectors(machine, value_object(left), value_object(right), orders);
    return compare_simple(machine, left, right, orders);
}

bool values_equal(Machine *machine, Value left, Value right)
{
    return value_same(left, right) || compare(machine, left, right, false) == 0;
}

int values_order(Machine *machine, Value left, Value right)
{
    return compare(machine, left, right, true);
}

static uint64_t hash_within(Value value, size_t depth, size_t *elements_left)
{
    if (value_is_number(value))
        return stream_mix(value_of_number(value.number + 0.0).bits); // −0 equals 0.
    if (value_is(value, OBJECT_TEXT))
        return text_hash(value_object(value));
    const Vector *vector = value_as(value, OBJECT_VECTOR);
    if (!vector)
        return stream_mix(value.bits);
    uint64_t hash = vector->count;
    for (size_t i = 0; depth < HASHED_DEPTH && i<vector->count && * elements_left> 0; i++) {
        --*elements_left;
        hash = stream_mix(hash + STREAM_STEP +
                          hash_within(vector->items[i], depth + 1, elements_left));
    }
    return hash;
}

uint32_t value_hash(Value value)
{
    size_t elements_left = HASHED_ELEMENTS;
    return (uint32_t)hash_within(value, 0, &elements_left);
}

static bool vector_contains(Machine *machine, Vector *vector, Value part)
{
    watch_read(machine, vector);
    machine_spend(machine, vector->count);
    for (size_t i = 0; i < vector->count; i++)
        if (values_equal(machine, vector->items[i], part))
            return true;
    return false;
}

bool value_contains(Machine *machine, Value whole, Value part)
{
    if (value_is(whole, OBJECT_VECTOR))
        return vector_contains(machine, value_object(whole), part);
    if (value_is(whole, OBJECT_RECORD))
        return !value_is(part, OBJECT_VECTOR) && field_read(machine, value_object(whole), part);
    const Text *text = value_as(whole, OBJECT_TEXT);
    const Text *sought = value_as(part, OBJECT_TEXT);
    if (!text)
        machine_fail(machine, "'in' looks in a vector, a record or a text, not in %s",
                     value_describe(machine, whole).text);
    if (!sought)
        machine_fail(machine, "only a text can be in a text, not %s",
                     value_describe(machine, part).text);
    machine_spend(machine, text->bytes.length / sizeof(Value));
    return memmem(text->bytes.data, text->bytes.length, sought->bytes.data, sought->bytes.length);
}
