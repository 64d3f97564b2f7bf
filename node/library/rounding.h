// Rounding to decimal places, halves away from zero.
//
// What is rounded is the number as it is shown. The double nearest to 2.675 lies just below it, but
// whoever wrote or reads 2.675 expects 2.68.
#pragma once

#include "common/buffer.h"

// Below 0, `places` rounds to tens, hundreds and so on.
double rounding_to_places(double number, int places);

// Appends every place, with no exponent, and with no sign if it rounds to zero.
void rounding_append_fixed(Buffer *out, double number, int places);
