#include "node/machine/elementary.h"

#include <sleef.h>

double elementary_exp(double x)
{
    return Sleef_cinz_expd1_u10purec(x);
}

double elementary_log(double x)
{
    return Sleef_cinz_logd1_u10purec(x);
}

// SLEEF's overflows above 1e307, long after the 1 has ceased to matter.
double elementary_log1p(double x)
{
    return x > 1e300 ? elementary_log(x) : Sleef_cinz_log1pd1_u10purec(x);
}

double elementary_pow(double base, double exponent)
{
    return Sleef_cinz_powd1_u10purec(base, exponent);
}

double elementary_sin(double x)
{
    return Sleef_cinz_sind1_u10purec(x);
}

double elementary_cos(double x)
{
    return Sleef_cinz_cosd1_u10purec(x);
}

double elementary_tan(double x)
{
    return Sleef_cinz_tand1_u10purec(x);
}

double elementary_atan(double x)
{
    return Sleef_cinz_atand1_u10purec(x);
}
