#include "node/library/table_number.h"

#include <ctype.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>

#include "common/encoding.h"
#include "node/library/table_rows.h"

enum { LONGEST_NUMBER_BYTES = 400, GROUP_DIGITS = 3, EXPONENT_DIGITS = 4 };

static const char *const MINUS_SIGNS[] = {"-", "−", NULL};
static const char *const CURRENCIES[] = {"$", "€", "£", "¥", NULL};
static const char *const GROUP_MARKS[] = {" ", "'", "’", NULL};

// Copies a number from `rest` to `plain`, in the form that strtod reads.
typedef struct {
    Bytes rest;
    char plain[LONGEST_NUMBER_BYTES + 16];
    size_t length;
} Scanner;

static bool skip(Scanner *self, size_t length)
{
    self->rest = (Bytes){self->rest.data + length, self->rest.length - length};
    return length > 0;
}

static bool skip_byte(Scanner *self, char byte)
{
    return skip(self, self->rest.length > 0 && self->rest.data[0] == byte);
}

static bool skip_any(Scanner *self, const char *const *marks)
{
    for (; *marks; marks++) {
        size_t length = strlen(*marks);
        if (length <= self->rest.length && memcmp(self->rest.data, *marks, length) == 0)
            return skip(self, length);
    }
    return false;
}

static bool skip_space(Scanner *self)
{
    return skip_byte(self, ' ') || skip(self, encoding_no_break_space(self->rest));
}

static size_t copy_digits(Scanner *self)
{
    size_t count = 0;
    for (; count < self->rest.length && isdigit((unsigned char)self->rest.data[count]); count++)
        self->plain[self->length++] = self->rest.data[count];
    skip(self, count);
    return count;
}

static bool copy_group(Scanner *self, char thousands_mark)
{
    Bytes rest = self->rest;
    size_t length = self->length;
    bool is_marked =
        skip_byte(self, thousands_mark) || skip_space(self) || skip_any(self, GROUP_MARKS);
    if (is_marked && copy_digits(self) == GROUP_DIGITS)
        return true;
    self->rest = rest;
    self->length = length;
    return false;
}

static bool copy_mantissa(Scanner *self, char decimal_mark)
{
    bool has_leading_zero = self->rest.length > 0 && self->rest.data[0] == '0';
    size_t digits = copy_digits(self);
    if (digits > 0 && digits <= GROUP_DIGITS && !has_leading_zero) {
        while (copy_group(self, decimal_mark == '.' ? ',' : '.'))
            digits += GROUP_DIGITS;
    }
    if (!skip_byte(self, decimal_mark))
        return digits > 0;
    self->plain[self->length++] = '.';
    return copy_digits(self) > 0;
}

static bool read_exponent(Scanner *self, int *exponent)
{
    if (!skip_byte(self, 'e') && !skip_byte(self, 'E'))
        return true;
    bool is_negative = !skip_byte(self, '+') && skip_any(self, MINUS_SIGNS);
    size_t start = self->length;
    size_t digits = copy_digits(self);
    if (digits == 0 || digits > EXPONENT_DIGITS)
        return false;
    self->plain[self->length] = '\0';
    self->length = start;
    *exponent = (is_negative ? -1 : 1) * (int)strtol(self->plain + start, NULL, 10);
    return true;
}

// An identifier too long for a double would silently become its neighbour.
static bool loses_digits(Bytes text, double number)
{
    char exact[LONGEST_NUMBER_BYTES];
    if (number < 0x1p53 || strspn(text.data, "0123456789") < text.length)
        return false;
    snprintf(exact, sizeof exact, "%.0f", number);
    return !bytes_are(text, exact);
}

// East Asian keyboards type digits and marks in full width: U+FF01 to U+FF3F, for '!' to '_'.
static Bytes narrow(Bytes text, char out[LONGEST_NUMBER_BYTES])
{
    const unsigned char *bytes = (const unsigned char *)text.data;
    size_t length = 0;
    for (size_t i = 0; i < text.length; i++) {
        bool is_wide = i + 2 < text.length && bytes[i] == 0xEF && bytes[i + 1] == 0xBC;
        i += is_wide ? 2 : 0;
        out[length++] = (char)(is_wide ? bytes[i] - 0x81 + '!' : bytes[i]);
    }
    return (Bytes){out, length};
}

// Gives true for a minus. Accountants write it as brackets, and some systems put it last.
static bool skip_sign(Scanner *self)
{
    const char *last = self->rest.length > 1 ? &self->rest.data[self->rest.length - 1] : "";
    if (*last == '-' || (*last == ')' && skip_byte(self, '('))) {
        self->rest.length--;
        return true;
    }
    return !skip_byte(self, '+') && skip_any(self, MINUS_SIGNS);
}

// NaN if the text is not a number with that decimal mark.
static double read_number(Bytes text, char decimal_mark)
{
    if (bytes_are(text, "infinity"))
        return INFINITY;
    if (text.length > LONGEST_NUMBER_BYTES)
        return NAN;
    char narrowed[LONGEST_NUMBER_BYTES];
    Scanner self;
    self.rest = narrow(text, narrowed);
    self.length = 0;
    bool is_negative = skip_sign(&self);
    if (skip_any(&self, CURRENCIES)) {
        skip_space(&self);
        is_negative = is_negative || skip_any(&self, MINUS_SIGNS);
    }
    int exponent = 0;
    if (!copy_mantissa(&self, decimal_mark) || !read_exponent(&self, &exponent))
        return NAN;
    skip_space(&self);
    if (skip_byte(&self, '%'))
        exponent -= 2; // Exact, where dividing by 100 would round twice.
    else
        skip_any(&self, CURRENCIES);
    if (self.rest.length > 0)
        return NAN;
    snprintf(self.plain + self.length, sizeof self.plain - self.length, "e%d", exponent);
    double number = strtod(self.plain, NULL);
    if (isinf(number) || loses_digits(text, number))
        return NAN;
    return is_negative ? -number : number;
}

bool table_is_number(Bytes text)
{
    return !isnan(read_number(text, '.')) || !isnan(read_number(text, ','));
}

typedef struct {
    const TableCell *cell; // NULL until one is found.
    uint32_t line;
} Witness;

typedef struct {
    Witness point;    // Reads only with a decimal point.
    Witness comma;    // Reads only with a decimal comma.
    Witness doubtful; // Reads both ways, with different values.
    bool doubts_comma;
} Evidence;

static bool is_mostly_numbers(const Table *table, size_t column)
{
    size_t numbers = 0;
    size_t texts = 0;
    for (size_t row = 0; row < table->row_count; row++) {
        const TableCell *cell = table_cell(table, row, column);
        if (cell->kind != TABLE_CELL_EMPTY)
            ++*(table_is_number(cell->text) ? &numbers : &texts);
    }
    return numbers >= texts;
}

// In a column of text, "1,2" is as likely a list as a number, so it proves nothing.
static void weigh_column(Evidence *self, const Table *table, size_t column)
{
    bool is_telling = is_mostly_numbers(table, column);
    for (size_t row = 0; row < table->row_count; row++) {
        const TableCell *cell = table_cell(table, row, column);
        double with_point = read_number(cell->text, '.');
        double with_comma = read_number(cell->text, ',');
        if (with_point == with_comma)
            continue;
        bool has_point = !isnan(with_point);
        bool has_comma = !isnan(with_comma);
        Witness *witness = NULL;
        if (has_point && has_comma) {
            witness = &self->doubtful;
            self->doubts_comma |= strchr(cell->text.data, ',') != NULL;
        } else if (is_telling && (has_point || has_comma)) {
            witness = has_point ? &self->point : &self->comma;
        }
        if (witness && !witness->cell)
            *witness = (Witness){cell, table->lines[row]};
    }
}

static bool find_decimal_mark(const Table *table, const char *name, char separator, char *mark,
                              Error *error)
{
    Evidence found = {0};
    for (size_t column = 0; column < table->column_count; column++)
        weigh_column(&found, table, column);
    if (found.point.cell && found.comma.cell)
        return table_refuse(error, name, found.comma.line,
                            "'%s' has a decimal comma, but '%s' on line %u has a decimal point; "
                            "use the same mark throughout",
                            found.comma.cell->text.data, found.point.cell->text.data,
                            found.point.line);
    *mark = found.comma.cell ? ',' : '.';
    bool implies_point = separator == ',' || (separator == '\0' && !found.doubts_comma);
    if (!found.doubtful.cell || found.point.cell || found.comma.cell || implies_point)
        return true;
    return table_refuse(error, name, found.doubtful.line,
                        "'%s' is ambiguous: its mark could be a decimal or a thousands mark, and "
                        "no other number in the file shows which; add a zero after the decimals, "
                        "or leave out the thousands marks",
                        found.doubtful.cell->text.data);
}

bool table_read_numbers(Table *table, const char *name, char separator, Error *error)
{
    char mark = '.';
    if (!find_decimal_mark(table, name, separator, &mark, error))
        return false;
    for (size_t i = 0; i < table->row_count * table->column_count; i++) {
        TableCell *cell = &table->cells[i];
        double number = read_number(cell->text, mark);
        if (!isnan(number))
            *cell = (TableCell){TABLE_CELL_NUMBER, number, cell->text};
    }
    return true;
}
