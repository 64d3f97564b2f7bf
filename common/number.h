// Numbers as FLEX shows them and as its files hold them.
#pragma once

#include <float.h>
#include <stdint.h>

#include "common/buffer.h"

typedef struct {
    char text[40];
} NumberText;

// The shortest form that reads back exactly: "3", "0.1", "1e21", "1e-7", "infinity".
NumberText number_text(double number);

void number_append(Buffer *buffer, double number);

// The value is digits[0].digits[1]digits[2]... times ten to the exponent.
typedef struct {
    char digits[DBL_DECIMAL_DIG + 1];
    int count;
    int exponent;
} Decimal;

// The digits that `number_text` shows, for a finite number that is not negative.
Decimal number_decimal(double magnitude);

// Reads the finite number above 0 that opens `text`. Gives what follows it, or NULL.
const char *number_parse_positive(const char *text, double *value);

// Reads a number of bytes, written as 4096, 512M, 2G or 1.5GiB.
bool number_parse_size(const char *text, uint64_t *size);
