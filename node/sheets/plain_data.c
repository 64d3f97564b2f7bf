#include "node/sheets/plain_data.h"

#include <math.h>

// Far deeper than any sheet, and shallow enough for the C stack.
enum { DEPTH_LIMIT = 200 };

static Value vector_from(Machine *machine, json_t *array)
{
    Vector *vector = vector_new(machine, json_array_size(array));
    for (size_t i = 0; i < json_array_size(array); i++)
        vector_push(machine, vector, plain_data_from_json(machine, json_array_get(array, i)));
    return value_of_object(vector);
}

static Value record_from(Machine *machine, json_t *object)
{
    Record *record = record_new(machine, json_object_size(object));
    for (void *at = json_object_iter(object); at; at = json_object_iter_next(object, at))
        record_set(machine, record, value_of_string(machine, json_object_iter_key(at)),
                   plain_data_from_json(machine, json_object_iter_value(at)));
    return value_of_object(record);
}

Value plain_data_from_json(Machine *machine, json_t *json)
{
    if (json_is_number(json))
        return value_of_number(json_number_value(json));
    if (json_is_string(json))
        return value_of_bytes(machine, (Bytes){json_string_value(json), json_string_length(json)});
    if (json_is_boolean(json))
        return value_of_truth(json_is_true(json));
    if (json_is_array(json))
        return vector_from(machine, json);
    return json_is_object(json) ? record_from(machine, json) : VALUE_NONE;
}

static json_t *number_to_json(double number)
{
    if (isinf(number))
        return json_null();
    bool is_whole = number == floor(number) && fabs(number) < 0x1p53;
    return is_whole ? json_integer((json_int_t)number) : json_real(number);
}

// Data from a context may hold itself, so this lists what is being converted.
typedef struct Nesting {
    Value value;
    size_t depth;
    const struct Nesting *outer;
} Nesting;

static json_t *to_json(Value value, const Nesting *outer);

static json_t *collection_to_json(const Nesting *nesting)
{
    const Vector *vector = value_as(nesting->value, OBJECT_VECTOR);
    const Record *record = value_as(nesting->value, OBJECT_RECORD);
    json_t *json = vector ? json_array() : record ? json_object() : json_null();
    for (size_t i = 0; vector && i < vector->count; i++)
        json_array_append_new(json, to_json(vector->items[i], nesting));
    for (Field *field = NULL; record && (field = record_next(record, field));) {
        const Text *key = value_as(field->key, OBJECT_TEXT);
        if (key)
            json_object_setn_new(json, key->bytes.data, key->bytes.length,
                                 to_json(field->value, nesting));
    }
    return json;
}

static json_t *to_json(Value value, const Nesting *outer)
{
    if (value_is_number(value))
        return number_to_json(value.number);
    if (value_is_truth(value))
        return json_boolean(value_same(value, VALUE_TRUE));
    const Text *text = value_as(value, OBJECT_TEXT);
    if (text)
        return json_stringn_nocheck(text->bytes.length ? text->bytes.data : "", text->bytes.length);
    for (const Nesting *open = outer; open && value_is_object(value); open = open->outer)
        if (value_same(open->value, value))
            return json_null();
    Nesting nesting = {value, outer ? outer->depth + 1 : 0, outer};
    return nesting.depth < DEPTH_LIMIT ? collection_to_json(&nesting) : json_null();
}

json_t *plain_data_to_json(Value value)
{
    return to_json(value, NULL);
}
