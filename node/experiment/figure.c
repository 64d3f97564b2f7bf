#include "node/experiment/figure.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum { MARGIN_DIGITS = 2, ROUGH_DIGITS = 3, LONE_DIGITS = 5, MOST_DIGITS = 9, MOST_DECIMALS = 8 };

// How many decimals show that many significant digits of the number.
static int decimals_for(double number, int digits)
{
    char text[32];
    snprintf(text, sizeof text, "%.*e", digits - 1, number);
    int decimals = digits - 1 - (int)strtol(strchr(text, 'e') + 1, NULL, 10);
    return decimals > 0 ? decimals : 0;
}

static void write_number(char *out, size_t room, double number, int decimals, int digits)
{
    if (isinf(number))
        snprintf(out, room, "infinity");
    else if (number >= 1e15 || decimals > MOST_DECIMALS)
        snprintf(out, room, "%.*g", digits, number);
    else
        snprintf(out, room, "%.*f", decimals, number);
}

static void write_mean(Figure *self, double mean, int decimals, FigureStyle style)
{
    char digits[32];
    write_number(digits, sizeof digits, fabs(mean), decimals, LONE_DIGITS);
    const char *sign = style == FIGURE_SIGNED ? "+" : "";
    if (mean < 0)
        sign = "-";
    if (digits[strspn(digits, "0.")] == '\0')
        sign = "";
    snprintf(self->mean, sizeof self->mean, "%s%s%s", sign, digits,
             style == FIGURE_PERCENT ? "%" : "");
}

static Figure lone_figure(double number, int digits, FigureStyle style)
{
    Figure figure = {.mean = "-"};
    if (isnan(number))
        return figure;
    int decimals = isinf(number) ? 0 : decimals_for(number, digits);
    // Zeros at the end would suggest that something had been rounded away.
    while (decimals > 0) {
        char shorter[400];
        snprintf(shorter, sizeof shorter, "%.*f", decimals - 1, number);
        if (strtod(shorter, NULL) != number)
            break;
        decimals--;
    }
    write_mean(&figure, number, decimals, style);
    return figure;
}

Figure figure_rough(double number, FigureStyle style)
{
    if (style == FIGURE_PERCENT)
        return lone_figure(100 * number, MARGIN_DIGITS, style);
    return lone_figure(number, ROUGH_DIGITS, style);
}

Figure figure_of(Estimate estimate, FigureStyle style)
{
    double scale = style == FIGURE_PERCENT ? 100 : 1;
    double mean = scale * estimate.mean;
    double margin = scale * estimate.half_width;
    if (!(margin > 0) || !isfinite(margin) || !isfinite(mean))
        return lone_figure(mean, style == FIGURE_PERCENT ? ROUGH_DIGITS : LONE_DIGITS, style);
    int decimals = decimals_for(margin, MARGIN_DIGITS);
    int most = decimals_for(mean, MOST_DIGITS);
    Figure figure;
    write_mean(&figure, mean, decimals < most ? decimals : most, style);
    char digits[32];
    write_number(digits, sizeof digits, margin, decimals, MARGIN_DIGITS);
    snprintf(figure.margin, sizeof figure.margin, "± %s", digits);
    return figure;
}
