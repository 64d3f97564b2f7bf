// The built-ins that make texts and take them apart.
#include "node/library/texts.h"

#include <ctype.h>
#include <math.h>
#include <stdlib.h>
#include <unicase.h>
#include <unictype.h>
#include <unistr.h>

#include "node/library/builtins.h"

// No change of case makes a character longer than this many times over.
enum { CASE_GROWTH = 3 };

typedef uint8_t *CaseChange(const uint8_t *text, size_t length, const char *language,
                            uninorm_t form, uint8_t *result, size_t *result_length);

static Bytes without_first(Bytes bytes, size_t count)
{
    return (Bytes){bytes.data + count, bytes.length - count};
}

static Bytes trimmed(Bytes bytes)
{
    const uint8_t *start = (const uint8_t *)bytes.data;
    const uint8_t *end = start + bytes.length;
    ucs4_t character = 0;
    while (start < end) {
        int length = u8_mbtouc(&character, start, (size_t)(end - start));
        if (!uc_is_property_white_space(character))
            break;
        start += length;
    }
    for (const uint8_t *last; (last = u8_prev(&character, end, start)); end = last)
        if (!uc_is_property_white_space(character))
            break;
    return (Bytes){(const char *)start, (size_t)(end - start)};
}

// Moves the next byte to `out` if it is one of `choices`.
static bool accept_one(Bytes *rest, const char *choices, Buffer *out)
{
    if (!rest->length || !rest->data[0] || !strchr(choices, rest->data[0]))
        return false;
    buffer_append_byte(out, rest->data[0]);
    *rest = without_first(*rest, 1);
    return true;
}

// A `_` may stand between two digits.
static bool accept_digits(Bytes *rest, Buffer *out)
{
    while (accept_one(rest, "0123456789", out)) {
        if (rest->length && rest->data[0] == '_')
            *rest = without_first(*rest, 1);
        else if (!rest->length || !isdigit((unsigned char)rest->data[0]))
            return true;
    }
    return false;
}

Value text_read_number(Machine *machine, const Text *text)
{
    Bytes rest = trimmed(text->bytes);
    Buffer *plain = &machine->scratch;
    heap_require(machine, (double)rest.length);
    machine_spend(machine, text->bytes.length);
    buffer_truncate(plain, 0);

    accept_one(&rest, "+-", plain);
    if (bytes_are(rest, "infinity"))
        return value_of_number(buffer_string(plain)[0] == '-' ? -INFINITY : INFINITY);
    bool is_sound = (rest.length && rest.data[0] == '.') || accept_digits(&rest, plain);
    if (is_sound && accept_one(&rest, ".", plain))
        is_sound = accept_digits(&rest, plain);
    if (is_sound && accept_one(&rest, "eE", plain)) {
        accept_one(&rest, "+-", plain);
        is_sound = accept_digits(&rest, plain);
    }
    double number = is_sound && !rest.length ? strtod(buffer_string(plain), NULL) : NAN;
    return isfinite(number) ? value_of_number(number) : VALUE_NONE;
}

static Value builtin_text(Machine *machine, const Value *arguments)
{
    return value_of_object(value_text(machine, arguments[0]));
}

static Value builtin_number(Machine *machine, const Value *arguments)
{
    if (value_is_number(arguments[0]))
        return arguments[0];
    return text_read_number(machine, argument_text(machine, arguments, 0));
}

static Value builtin_split(Machine *machine, const Value *arguments)
{
    Text *text = argument_text(machine, arguments, 0);
    Bytes separator = argument_text(machine, arguments, 1)->bytes;
    Vector *parts = vector_new(machine, 0);
    machine_spend(machine, text->bytes.length);
    if (!separator.length) {
        for (size_t i = 0; i < text->characters; i++)
            vector_push(machine, parts, value_of_object(text_slice(machine, text, i, 1)));
        return value_of_object(parts);
    }
    Bytes rest = text->bytes;
    for (const char *end;
         (end = memmem(rest.data, rest.length, separator.data, separator.length));) {
        Bytes part = {rest.data, (size_t)(end - rest.data)};
        vector_push(machine, parts, value_of_bytes(machine, part));
        rest = without_first(rest, part.length + separator.length);
    }
    vector_push(machine, parts, value_of_bytes(machine, rest));
    return value_of_object(parts);
}

static Value builtin_glue(Machine *machine, const Value *arguments)
{
    const Vector *vector = argument_vector(machine, arguments, 0);
    Bytes separator = argument_text(machine, arguments, 1)->bytes;
    Buffer *glued = &machine->scratch;
    buffer_truncate(glued, 0);
    for (size_t i = 0; i < vector->count; i++) {
        Bytes part = value_show(machine, vector->items[i]);
        heap_require(machine, 2 * (double)(glued->length + separator.length + part.length));
        if (i > 0)
            buffer_append(glued, separator.data, separator.length);
        buffer_append(glued, part.data, part.length);
    }
    return value_of_bytes(machine, buffer_bytes(glued));
}

static Value change_case(Machine *machine, const Value *arguments, CaseChange *change)
{
    Bytes bytes = argument_text(machine, arguments, 0)->bytes;
    heap_require(machine, (double)bytes.length * CASE_GROWTH);
    machine_spend(machine, bytes.length * 4);
    size_t length = 0;
    uint8_t *changed = change((const uint8_t *)bytes.data, bytes.length, NULL, NULL, NULL, &length);
    if (!changed)
        heap_exhausted(machine);
    buffer_truncate(&machine->scratch, 0);
    buffer_append(&machine->scratch, changed, length);
    free(changed);
    return value_of_bytes(machine, buffer_bytes(&machine->scratch));
}

static Value builtin_upper(Machine *machine, const Value *arguments)
{
    return change_case(machine, arguments, u8_toupper);
}

static Value builtin_lower(Machine *machine, const Value *arguments)
{
    return change_case(machine, arguments, u8_tolower);
}

static Value builtin_trim(Machine *machine, const Value *arguments)
{
    Bytes bytes = argument_text(machine, arguments, 0)->bytes;
    machine_spend(machine, bytes.length);
    return value_of_bytes(machine, trimmed(bytes));
}

static Value builtin_code(Machine *machine, const Value *arguments)
{
    const Text *text = value_as(arguments[0], OBJECT_TEXT);
    if (!text || text->characters != 1)
        argument_refuse(machine, arguments, 0, "a text of one character");
    ucs4_t character = 0;
    u8_mbtouc(&character, (const uint8_t *)text->bytes.data, text->bytes.length);
    return value_of_number(character);
}

static Value builtin_character(Machine *machine, const Value *arguments)
{
    const char *expected = "the Unicode number of a character, such as 65 for \"A\"";
    double code = argument_whole(machine, arguments, 0, 0, expected);
    uint8_t encoded[4];
    int length = code <= UINT32_MAX ? u8_uctomb(encoded, (ucs4_t)code, sizeof encoded) : -1;
    if (length < 0)
        argument_refuse(machine, arguments, 0, expected);
    return value_of_bytes(machine, (Bytes){(const char *)encoded, (size_t)length});
}

static const BuiltinDefinition BUILTINS[] = {
    {"text(x)", "Any value as a text, the way `Show` writes it.", builtin_text, 0},
    {"number(t)",
     "The number that the text `t` spells, such as `\"-1.5e3\"`, or `none` if it is not one. White "
     "space around it is ignored, and a number gives itself.",
     builtin_number, 0},
    {"split(t, separator)",
     "A vector of the parts of `t` between separators, empty parts included. The separator `\"\"` "
     "gives its characters.",
     builtin_split, 0},
    {"glue(v, separator)", "One text of the elements of `v`, with `separator` between them.",
     builtin_glue, 0},
    {"upper(t)", "The text in capital letters.", builtin_upper, 0},
    {"lower(t)", "The text in small letters.", builtin_lower, 0},
    {"trim(t)", "The text without the white space at its ends.", builtin_trim, 0},
    {"code(c)", "The Unicode number of a character: `code(\"A\")` is 65.", builtin_code, 0},
    {"character(n)", "The character whose Unicode number is `n`.", builtin_character, 0},
};

const LibrarySubject texts_subject = {"Text", BUILTINS, COUNT_OF(BUILTINS), NULL};
