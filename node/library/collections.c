// Vectors and records, and what texts and bags share with them.
#include <math.h>

#include "common/number.h"
#include "node/library/bags.h"
#include "node/library/builtins.h"
#include "node/library/copy.h"
#include "node/library/sort.h"
#include "node/machine/compare.h"

// To the watchers a vector's length is a part of it, beside its elements.
#define LENGTH_PART VALUE_NONE

static Vector *argument_unread_vector(Machine *machine, const Value *arguments, size_t index)
{
    return argument_object(machine, arguments, index, OBJECT_VECTOR, "a vector");
}

static void announce_end(Machine *machine, Vector *vector, size_t last)
{
    watch_write_part(machine, vector, LENGTH_PART);
    watch_write_part(machine, vector, value_of_number((double)last));
}

// Inserting or removing moves the elements on the shorter side.
static void spend_moving(Machine *machine, const Vector *vector, size_t index)
{
    machine_spend(machine, index < vector->count / 2 ? index : vector->count - index);
}

static Value builtin_length(Machine *machine, const Value *arguments)
{
    Vector *vector = value_as(arguments[0], OBJECT_VECTOR);
    if (vector) {
        watch_read_part(machine, vector, LENGTH_PART);
        return value_of_number((double)vector->count);
    }
    const Text *text = value_as(arguments[0], OBJECT_TEXT);
    if (text)
        return value_of_number((double)text->characters);
    Record *record = value_as(arguments[0], OBJECT_RECORD);
    if (record) {
        watch_read(machine, record);
        return value_of_number(record->count);
    }
    Native *bag = value_as_native(arguments[0], &bag_kind);
    if (!bag)
        argument_refuse(machine, arguments, 0, "a vector, a text, a record or a bag");
    return bag_length(machine, bag);
}

static Value builtin_push(Machine *machine, const Value *arguments)
{
    Vector *vector = argument_unread_vector(machine, arguments, 0);
    announce_end(machine, vector, vector->count + 1);
    vector_push(machine, vector, arguments[1]);
    return VALUE_NONE;
}

static Value builtin_pop(Machine *machine, const Value *arguments)
{
    Vector *vector = argument_unread_vector(machine, arguments, 0);
    if (!vector->count)
        machine_fail(machine, "pop cannot take from an empty vector; check length(v) > 0 first");
    announce_end(machine, vector, vector->count);
    return vector->items[--vector->count];
}

static Value builtin_insert(Machine *machine, const Value *arguments)
{
    Vector *vector = argument_unread_vector(machine, arguments, 0);
    double place = argument_whole(machine, arguments, 1, 1, "a whole number from 1 up");
    if (place > (double)vector->count + 1)
        machine_fail(machine, "a vector of length %zu has places 1 to %zu to insert at, not %s",
                     vector->count, vector->count + 1, number_text(place).text);
    watch_write(machine, vector);
    spend_moving(machine, vector, (size_t)place - 1);
    vector_insert(machine, vector, (size_t)place - 1, arguments[2]);
    return VALUE_NONE;
}

static Value remove_field(Machine *machine, Record *record, Value key)
{
    key_check(machine, key);
    watch_read_part(machine, record, key);
    if (!record_find(machine, record, key))
        return VALUE_NONE;
    // A row's field may have been read under any of its spellings.
    watch_write_part(machine, record, record->object.flags & RECORD_IS_ROW ? WATCH_WHOLE : key);
    return record_remove(machine, record, key);
}

static Value builtin_remove(Machine *machine, const Value *arguments)
{
    enum { VECTOR, INDEX, RECORD, KEY };
    size_t whole = argument_either(machine, arguments, VECTOR, RECORD);
    Value part = arguments[argument_either(machine, arguments, INDEX, KEY)];
    if (value_is_absent(part) || value_is_absent(arguments[whole]))
        machine_fail(machine, "remove needs two arguments: remove(v, i) or remove(r, key)");
    if (value_is(arguments[whole], OBJECT_RECORD))
        return remove_field(machine, value_object(arguments[whole]), part);

    Vector *vector =
        argument_object(machine, arguments, whole, OBJECT_VECTOR, "a vector or a record");
    size_t index = index_check(machine, part, vector->count, "vector");
    watch_write(machine, vector);
    spend_moving(machine, vector, index);
    return vector_remove(vector, index);
}

static Value builtin_vector(Machine *machine, const Value *arguments)
{
    double count = argument_whole(machine, arguments, 0, 0, "a whole number, 0 or more");
    Value fill = argument_given(arguments, 1) ? arguments[1] : VALUE_NONE;
    heap_require(machine, count * sizeof(Value));
    Vector *vector = vector_new(machine, (size_t)count);
    while (vector->count < (size_t)count)
        vector_push(machine, vector, value_copy(machine, fill));
    return value_of_object(vector);
}

static Vector *argument_vector_or_text(Machine *machine, const Value *arguments)
{
    if (value_is(arguments[0], OBJECT_TEXT))
        return NULL;
    Vector *vector = argument_object(machine, arguments, 0, OBJECT_VECTOR, "a vector or a text");
    watch_read(machine, vector);
    return vector;
}

static Value builtin_slice(Machine *machine, const Value *arguments)
{
    const Vector *vector = argument_vector_or_text(machine, arguments);
    Text *text = value_as(arguments[0], OBJECT_TEXT);
    double from = argument_whole(machine, arguments, 1, 1, "a whole number from 1 up");
    double last = argument_number_or(machine, arguments, 2, INFINITY);
    if (last != floor(last))
        argument_refuse(machine, arguments, 2, "a whole number");

    last = fmin(last, (double)(vector ? vector->count : text->characters));
    size_t count = from <= last ? (size_t)(last - from) + 1 : 0;
    size_t first = count ? (size_t)from - 1 : 0;
    machine_spend(machine, count);
    if (!vector)
        return value_of_object(text_slice(machine, text, first, count));
    return value_of_object(vector_of(machine, count ? vector->items + first : NULL, count));
}

static Value reverse_text(Machine *machine, Text *text)
{
    heap_require(machine, 2 * (double)text->bytes.length);
    machine_spend(machine, text->bytes.length);
    buffer_truncate(&machine->scratch, 0);
    size_t end = text->bytes.length;
    for (size_t character = text->characters; character-- > 0;) {
        size_t start = text_offset(text, character);
        buffer_append(&machine->scratch, text->bytes.data + start, end - start);
        end = start;
    }
    return value_of_bytes(machine, buffer_bytes(&machine->scratch));
}

static Value builtin_reverse(Machine *machine, const Value *arguments)
{
    const Vector *vector = argument_vector_or_text(machine, arguments);
    if (!vector)
        return reverse_text(machine, value_object(arguments[0]));
    Vector *reversed = vector_new(machine, vector->count);
    for (size_t i = vector->count; i-- > 0;)
        vector_push(machine, reversed, vector->items[i]);
    return value_of_object(reversed);
}

static Value find_part(Machine *machine, Bytes whole, Bytes part)
{
    const char *found = memmem(whole.data, whole.length, part.data, part.length);
    machine_spend(machine, found ? (size_t)(found - whole.data) : whole.length);
    if (!found)
        return VALUE_NONE;
    size_t index = 1;
    for (const char *byte = whole.data; byte < found; byte++)
        index += ((unsigned char)*byte & 0xC0) != 0x80;
    return value_of_number((double)index);
}

static Value builtin_find(Machine *machine, const Value *arguments)
{
    const Vector *vector = argument_vector_or_text(machine, arguments);
    if (!vector)
        return find_part(machine, argument_text(machine, arguments, 0)->bytes,
                         argument_text(machine, arguments, 1)->bytes);
    size_t index = 0;
    while (index < vector->count && !values_equal(machine, vector->items[index], arguments[1]))
        index++;
    machine_spend(machine, index);
    return index < vector->count ? value_of_number((double)index + 1) : VALUE_NONE;
}

static Value list_fields(Machine *machine, const Value *arguments, bool gives_keys)
{
    Record *record = argument_object(machine, arguments, 0, OBJECT_RECORD, "a record");
    watch_read(machine, record);
    Vector *list = vector_new(machine, record->count);
    for (Field *field = NULL; (field = record_next(record, field));)
        vector_push(machine, list, gives_keys ? field->key : field->value);
    return value_of_object(list);
}

static Value builtin_keys(Machine *machine, const Value *arguments)
{
    return list_fields(machine, arguments, true);
}

static Value builtin_values(Machine *machine, const Value *arguments)
{
    return list_fields(machine, arguments, false);
}

static Value builtin_copy(Machine *machine, const Value *arguments)
{
    return value_copy(machine, arguments[0]);
}

// Checks the arguments of a procedure that steps through `v` with `f`, and gives it a new vector.
static Value begin_stepping(Machine *machine, const Value *arguments)
{
    argument_unread_vector(machine, arguments, 0);
    argument_procedure(machine, arguments, 1);
    return value_of_object(vector_new(machine, 0));
}

static Value keep_if(Machine *machine, const Value *arguments)
{
    if (!value_is_truth(arguments[2]))
        machine_fail(machine, "the procedure given to filter must give true or false, not %s",
                     value_describe(machine, arguments[2]).text);
    if (value_same(arguments[2], VALUE_TRUE))
        vector_push(machine, argument_unread_vector(machine, arguments, 0), arguments[1]);
    return VALUE_NONE;
}

// Sorting works on a copy, since a key procedure could change the vector, or wait while others do.
static Value begin_sorting(Machine *machine, const Value *arguments)
{
    const Vector *vector = argument_vector(machine, arguments, 0);
    if (argument_given(arguments, 1))
        argument_procedure(machine, arguments, 1);
    return value_of_object(vector_of(machine, vector->items, vector->count));
}

static Value sort_by(Machine *machine, const Value *arguments)
{
    Vector *items = argument_unread_vector(machine, arguments, 0);
    const Vector *keys = value_as(arguments[1], OBJECT_VECTOR);
    machine_trust(machine, !keys || keys->count == items->count);
    sort_in_place(machine, items, keys);
    return arguments[0];
}

static const BuiltinDefinition BUILTINS[] = {
    {"length(x)",
     "How many elements a vector has, characters a text, keys a record, or items a bag.",
     builtin_length, 0},
    {"push(v, x)", "Adds `x` at the end of the vector `v`.", builtin_push, 0},
    {"pop(v)", "Removes the last element of `v` and gives it. An empty vector is an error.",
     builtin_pop, 0},
    {"insert(v, i, x)",
     "Puts `x` into `v` as element `i`, moving the later ones up. `i` may be one past the end.",
     builtin_insert, 0},
    {"remove(v:, i:, r:, key:)",
     "remove(v, i)\nremove(r, key)\n"
     "Removes element `i` of a vector (in constant time at either end) or a key of a record, and "
     "gives what it removed. A key that is not there gives `none`.",
     builtin_remove, 0},
    {"vector(n, fill: none)", "A new vector of `n` elements, each a `copy` of `fill`.",
     builtin_vector, 0},
    {"slice(v, from, last: infinity)",
     "The part of a vector or text from place `from` to place `last`, both included. It stops at "
     "the end, and is empty if `last` comes before `from`.",
     builtin_slice, 0},
    {"reverse(v)", "A new vector or text, in the opposite order.", builtin_reverse, 0},
    {"find(v, x)",
     "The index of the first element of `v` that equals `x`, or of the place where the text `x` "
     "starts in the text `v`. It is `none` if there is none.",
     builtin_find, 0},
    {"keys(r)", "A vector of the keys of a record, in the order in which they were added.",
     builtin_keys, 0},
    {"values(r)", "A vector of the values of a record, in the order of its keys.", builtin_values,
     0},
    {"copy(x)",
     "A deep copy of vectors, records, segments and instances, which keeps their sharing and "
     "cycles. Processes, resources, bags, stocks, streams and procedures are shared, but a copied "
     "instance's own procedures belong to the copy.",
     builtin_copy, 0},
    {"_map(v, f)", NULL, begin_stepping, 0},
    {"_filter(v, f)", NULL, begin_stepping, 0},
    {"_fold(v, f)", NULL, begin_stepping, 0},
    {"_keep_if(kept, x, answer)", NULL, keep_if, 0},
    {"_sort(v, key)", NULL, begin_sorting, 0},
    {"_sort_by(items, keys)", NULL, sort_by, 0},
};

EMBED_TEXT(collections_prelude, "node/library/collections.flex");

const LibrarySubject collections_subject = {"Collections", BUILTINS, COUNT_OF(BUILTINS),
                                            collections_prelude};
