#include "common/number.h"

#include <ctype.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <strings.h>

enum { LOWEST_PLAIN_EXPONENT = -6, HIGHEST_PLAIN_EXPONENT = 20 };

// For a number with both a whole part and a fraction, in exact integers: writes digits until they
// are nearer to it than its neighbours are (Steele and White's method). Times in a trace are such
// numbers, and this is far faster than printing and reading back.
static Decimal mixed_decimal(double magnitude)
{
    int exponent;
    uint64_t mantissa = (uint64_t)ldexp(frexp(magnitude, &exponent), DBL_MANT_DIG);
    // All in units of half the gap between neighbours.
    int shift = DBL_MANT_DIG - exponent + 1;
    uint64_t one = 1ULL << shift;
    uint64_t rest = 2 * mantissa % one;
    uint64_t digits = 2 * mantissa / one;
    uint64_t margin = 1;
    int places = 0;
    while (rest >= margin && one - rest >= margin) {
        digits = 10 * digits + (10 * rest >> shift);
        rest = 10 * rest % one;
        margin *= 10;
        places++;
    }
    digits += 2 * rest > one || (2 * rest == one && digits % 2 == 1);
    Decimal decimal = {0};
    for (uint64_t left = digits; left > 0; left /= 10)
        decimal.count++;
    for (int i = decimal.count; i-- > 0; digits /= 10)
        decimal.digits[i] = (char)('0' + digits % 10);
    decimal.exponent = decimal.count - places - 1;
    return decimal;
}

// Fifteen digits hold any shorter form of a normal number, padded with zeros.
Decimal number_decimal(double magnitude)
{
    if (magnitude > 1 && magnitude != floor(magnitude))
        return mixed_decimal(magnitude);
    char printed[32];
    for (int count = magnitude < DBL_MIN ? 1 : DBL_DIG;; count++) {
        snprintf(printed, sizeof printed, "%.*e", count - 1, magnitude);
        if (count == DBL_DECIMAL_DIG || strtod(printed, NULL) == magnitude)
            break;
    }
    Decimal decimal = {0};
    const char *cursor = printed;
    for (; *cursor != 'e'; cursor++)
        if (*cursor != '.')
            decimal.digits[decimal.count++] = *cursor;
    decimal.exponent = (int)strtol(cursor + 1, NULL, 10);
    while (decimal.count > 1 && decimal.digits[decimal.count - 1] == '0')
        decimal.digits[--decimal.count] = '\0';
    return decimal;
}

static void write_plain(char *out, const Decimal *decimal)
{
    int lowest = decimal->exponent - decimal->count + 1;
    for (int place = decimal->exponent > 0 ? decimal->exponent : 0; place >= 0 || place >= lowest;
         place--) {
        int index = decimal->exponent - place;
        if (place == -1)
            *out++ = '.';
        *out++ = (char)(index >= 0 && index < decimal->count ? decimal->digits[index] : '0');
    }
    *out = '\0';
}

NumberText number_text(double number)
{
    NumberText result = {0};
    char *out = result.text;
    size_t room = sizeof result.text - 1;
    if (number < 0)
        *out++ = '-';
    double magnitude = fabs(number);
    if (!isfinite(magnitude)) {
        snprintf(out, room, "%s", isnan(magnitude) ? "none" : "infinity");
    } else if (magnitude < 1e15 && magnitude == (double)(long long)magnitude) {
        snprintf(out, room, "%lld", (long long)magnitude);
    } else {
        Decimal decimal = number_decimal(magnitude);
        if (decimal.exponent >= LOWEST_PLAIN_EXPONENT && decimal.exponent <= HIGHEST_PLAIN_EXPONENT)
            write_plain(out, &decimal);
        else
            snprintf(out, room, "%c%s%se%d", decimal.digits[0], decimal.count > 1 ? "." : "",
                     decimal.digits + 1, (short)decimal.exponent);
    }
    return result;
}

void number_append(Buffer *buffer, double number)
{
    buffer_append_string(buffer, number_text(number).text);
}

const char *number_parse_positive(const char *text, double *value)
{
    char *rest;
    *value = strtod(text, &rest);
    return isfinite(*value) && *value > 0 ? rest : NULL;
}

bool number_parse_size(const char *text, uint64_t *size)
{
    static const char UNITS[] = "KMGT";
    double amount;
    const char *unit = number_parse_positive(text, &amount);
    if (!unit)
        return false;
    unit += *unit == ' ';
    const char *multiple = *unit ? strchr(UNITS, toupper((unsigned char)*unit)) : NULL;
    if (multiple) {
        amount = ldexp(amount, 10 * (int)(multiple - UNITS + 1));
        unit += strcasecmp(unit + 1, "iB") == 0 ? 2 : 1;
    }
    if ((*unit && strcasecmp(unit, "B") != 0) || amount < 1 || amount >= 0x1p63)
        return false;
    *size = (uint64_t)amount;
    return true;
}
