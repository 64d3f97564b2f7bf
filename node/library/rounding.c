#include "node/library/rounding.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>

#include "common/memory.h"
#include "common/number.h"

// The powers of ten that a double holds exactly.
static const double POWERS_OF_TEN[] = {1e0,  1e1,  1e2,  1e3,  1e4,  1e5,  1e6,  1e7,
                                       1e8,  1e9,  1e10, 1e11, 1e12, 1e13, 1e14, 1e15,
                                       1e16, 1e17, 1e18, 1e19, 1e20, 1e21, 1e22};

// Zero has no digits.
static Decimal rounded_decimal(double magnitude, int places)
{
    Decimal decimal = number_decimal(magnitude);
    int kept = decimal.exponent + 1 + places;
    if (magnitude == 0 || kept < 0)
        return (Decimal){0};
    if (kept >= decimal.count)
        return decimal;
    if (decimal.digits[kept] >= '5') {
        while (kept > 0 && decimal.digits[kept - 1] == '9')
            kept--;
        if (kept == 0)
            return (Decimal){"1", 1, decimal.exponent + 1};
        decimal.digits[kept - 1]++;
    }
    decimal.count = kept;
    return kept ? decimal : (Decimal){0};
}

// Scaling is far quicker than finding the digits, and agrees with it except close to a half.
static bool round_by_scaling(double number, int places, double *rounded)
{
    if ((size_t)abs(places) >= COUNT_OF(POWERS_OF_TEN))
        return false;
    double unit = POWERS_OF_TEN[abs(places)];
    double scaled = places > 0 ? number * unit : number / unit;
    double whole = round(scaled);
    *rounded = places > 0 ? whole / unit : whole * unit;
    return fabs(scaled - whole) < 0.5 - fabs(scaled) * 0x1p-50;
}

double rounding_to_places(double number, int places)
{
    if (places == 0 || isinf(number))
        return round(number);
    double rounded;
    if (round_by_scaling(number, places, &rounded))
        return rounded;
    Decimal decimal = rounded_decimal(fabs(number), places);
    char text[40];
    snprintf(text, sizeof text, "0.%.*se%d", decimal.count, decimal.digits, decimal.exponent + 1);
    return copysign(strtod(text, NULL), number);
}

void rounding_append_fixed(Buffer *out, double number, int places)
{
    if (isinf(number)) {
        number_append(out, number);
        return;
    }
    Decimal decimal = rounded_decimal(fabs(number), places);
    if (number < 0 && decimal.count)
        buffer_append_byte(out, '-');
    int lowest = places > 0 ? -places : 0;
    for (int place = decimal.exponent > 0 ? decimal.exponent : 0; place >= lowest; place--) {
        int index = decimal.exponent - place;
        if (place == -1)
            buffer_append_byte(out, '.');
        bool is_digit = index >= 0 && index < decimal.count;
        buffer_append(out, is_digit ? &decimal.digits[index] : "0", 1);
    }
}
