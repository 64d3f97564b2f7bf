#include "node/library/scanners.h"

#include <unictype.h>
#include <unistr.h>

#include "common/memory.h"
#include "node/language/lexer.h"
#include "node/library/texts.h"
#include "node/machine/machine.h"

enum { LONGEST_SAMPLE_BYTES = 40 };

typedef bool CharacterTest(ucs4_t character);

// The length of the character at `offset` if it passes the test, and otherwise 0.
static size_t character_if(Bytes text, size_t offset, CharacterTest *test)
{
    if (offset >= text.length)
        return 0;
    ucs4_t character;
    int length = u8_mbtouc(&character, (const uint8_t *)text.data + offset, text.length - offset);
    return test(character) ? (size_t)length : 0;
}

static size_t skip_while(Bytes text, size_t offset, CharacterTest *test)
{
    for (size_t length; (length = character_if(text, offset, test));)
        offset += length;
    return offset;
}

static bool is_any(ucs4_t character)
{
    (void)character;
    return true;
}

static bool is_letter(ucs4_t character)
{
    return character != '_' && lexer_starts_name(character);
}

static bool is_digit(ucs4_t character)
{
    return character >= '0' && character <= '9';
}

static bool byte_in(Bytes text, size_t offset, const char *choices)
{
    return offset < text.length && text.data[offset] && strchr(choices, text.data[offset]);
}

size_t scan_space(Bytes text, size_t offset)
{
    return skip_while(text, offset, uc_is_property_white_space);
}

size_t scan_sample(Bytes rest)
{
    size_t word = skip_while(rest, 0, lexer_continues_name);
    return word > 0 && word <= LONGEST_SAMPLE_BYTES ? word : character_if(rest, 0, is_any);
}

static bool stands_at(Bytes text, size_t offset, Bytes literal)
{
    return literal.length <= text.length - offset &&
           bytes_equal((Bytes){text.data + offset, literal.length}, literal);
}

static bool ends_in_letter(Bytes literal)
{
    const uint8_t *start = (const uint8_t *)literal.data;
    ucs4_t last;
    return u8_prev(&last, start + literal.length, start) && last != '_' && !is_digit(last) &&
           lexer_continues_name(last);
}

bool scan_literal(Bytes text, size_t *offset, Bytes literal)
{
    // A literal such as "\n" is not skipped over, or it could never match.
    while (literal.length == 0 || !stands_at(text, *offset, literal)) {
        size_t space = character_if(text, *offset, uc_is_property_white_space);
        if (!space)
            return literal.length == 0;
        *offset += space;
    }
    return !ends_in_letter(literal) ||
           !character_if(text, *offset + literal.length, lexer_continues_name);
}

static size_t skip_digits(Bytes text, size_t offset)
{
    size_t end = skip_while(text, offset, is_digit);
    while (end > offset && byte_in(text, end, "_") && character_if(text, end + 1, is_digit))
        end = skip_while(text, end + 1, is_digit);
    return end;
}

static size_t measure_number(Bytes rest)
{
    size_t end = skip_digits(rest, 0);
    if (byte_in(rest, end, ".") && character_if(rest, end + 1, is_digit))
        end = skip_digits(rest, end + 1);
    if (end == 0 || !byte_in(rest, end, "eE"))
        return end;
    size_t exponent = end + 1 + byte_in(rest, end + 1, "+-");
    return character_if(rest, exponent, is_digit) ? skip_while(rest, exponent, is_digit) : end;
}

static size_t measure_word(Bytes rest)
{
    return character_if(rest, 0, lexer_starts_name) ? skip_while(rest, 0, lexer_continues_name) : 0;
}

static size_t measure_quoted(Bytes rest)
{
    if (!byte_in(rest, 0, "\""))
        return 0;
    for (size_t i = 1; i < rest.length && rest.data[i] != '\n'; i++) {
        if (rest.data[i] == '"' && !byte_in(rest, i + 1, "\""))
            return i + 1;
        if (rest.data[i] == '\\' && !byte_in(rest, i + 1, "nt\\\""))
            return 0;
        i += byte_in(rest, i, "\\\"");
    }
    return 0;
}

size_t scan_character(Bytes rest)
{
    return character_if(rest, 0, is_any);
}

static size_t measure_letter(Bytes rest)
{
    return character_if(rest, 0, is_letter);
}

static size_t measure_digit(Bytes rest)
{
    return character_if(rest, 0, is_digit);
}

static Value number_value(Machine *machine, Bytes match)
{
    Value number = text_read_number(machine, text_new(machine, match));
    if (!value_is_number(number))
        machine_fail(machine, "a number in the text is too large");
    return number;
}

static Value quoted_value(Machine *machine, Bytes match)
{
    buffer_truncate(&machine->scratch, 0);
    token_append_text(match, &machine->scratch);
    return value_of_bytes(machine, buffer_bytes(&machine->scratch));
}

const Scanner scanners[] = {
    {"number", "a number", true, measure_number, number_value},
    {"word", "a word", true, measure_word, value_of_bytes},
    {"quoted", "a text in double quotes", true, measure_quoted, quoted_value},
    {"char", "a character", false, scan_character, value_of_bytes},
    {"letter", "a letter", false, measure_letter, value_of_bytes},
    {"digit", "a digit", false, measure_digit, value_of_bytes},
    {"here", "anything", false, NULL, NULL},
};

const size_t scanner_count = COUNT_OF(scanners);

int scanner_find(Bytes name)
{
    for (size_t i = 0; i < COUNT_OF(scanners); i++)
        if (bytes_are(name, scanners[i].name))
            return (int)i;
    return -1;
}
