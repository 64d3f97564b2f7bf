#include "node/experiment/csv.h"

#include <math.h>

#include "common/number.h"

static bool is_one_of(char byte, const char *set)
{
    return byte != '\0' && strchr(set, byte) != NULL;
}

static size_t span_of(Bytes text, size_t start, const char *set)
{
    while (start < text.length && is_one_of(text.data[start], set))
        start++;
    return start;
}

static bool is_negative_number(Bytes text)
{
    size_t end = span_of(text, 1, "0123456789.");
    if (end > 1 && end + 2 < text.length && text.data[end] == 'e')
        end = span_of(text, end + 1 + (text.data[end + 1] == '-'), "0123456789");
    return text.data[0] == '-' && end > 1 && end == text.length;
}

static bool looks_like_formula(Bytes text)
{
    size_t start = span_of(text, 0, " \n");
    return start < text.length && is_one_of(text.data[start], "=+-@\t\r") &&
           !is_negative_number(text);
}

// Semicolons and tabs split cells in some spreadsheets, which could bring a formula to the front.
static bool needs_quotes(Bytes text)
{
    for (size_t i = 0; i < text.length; i++) {
        char byte = text.data[i];
        if (byte == ',' || byte == '"' || byte == ';' || (unsigned char)byte < ' ')
            return true;
    }
    return text.length > 0 && (text.data[0] == ' ' || text.data[text.length - 1] == ' ');
}

void csv_first_text(Buffer *row, Bytes text)
{
    bool is_quoted = needs_quotes(text);
    if (is_quoted)
        buffer_append_byte(row, '"');
    if (looks_like_formula(text))
        buffer_append_byte(row, '\'');
    if (!is_quoted) {
        buffer_append(row, text.data, text.length);
        return;
    }
    for (size_t i = 0; i < text.length; i++) {
        if (text.data[i] == '"')
            buffer_append_byte(row, '"');
        buffer_append_byte(row, text.data[i]);
    }
    buffer_append_byte(row, '"');
}

void csv_text(Buffer *row, Bytes text)
{
    buffer_append_byte(row, ',');
    csv_first_text(row, text);
}

void csv_number(Buffer *row, double number)
{
    buffer_append_byte(row, ',');
    if (!isnan(number))
        number_append(row, number);
}

Bytes csv_unguard(Bytes text)
{
    if (text.length < 2 || text.data[0] != '\'')
        return text;
    Bytes rest = {text.data + 1, text.length - 1};
    return looks_like_formula(rest) ? rest : text;
}
