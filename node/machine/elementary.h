// Elementary functions that give the same bits on every processor, which the C library's do not.
// Each is good to about a unit in the last place, and treats infinities and its domain as C's does.
//
// `sqrt`, `floor`, `fmod`, `ldexp` and the like are exactly specified, so the C library's will do.
#pragma once

double elementary_exp(double x);
double elementary_log(double x);
double elementary_log1p(double x);
double elementary_pow(double base, double exponent);
double elementary_sin(double x);
double elementary_cos(double x);
double elementary_tan(double x);
double elementary_atan(double x);
