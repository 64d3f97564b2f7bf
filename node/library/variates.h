// Turns the 64 bits of one draw into a value of a distribution. The caller checks the parameters.
//
// Every method is exact but for rounding, takes a bounded time on average whatever its parameters,
// and never gives a NaN. Where it can, it makes the same bits give a like value under like
// parameters, which is what lets scenarios share their random numbers.
//
// These methods are part of what a seed means: a change to any result breaks users' runs.
#pragma once

#include <stdint.h>

double variate_uniform(uint64_t bits, double low, double high);
double variate_normal(uint64_t bits, double mean, double sd);

// The bounds may be infinite. If `sd` is 0, they must include the mean.
double variate_bounded_normal(uint64_t bits, double mean, double sd, double low, double high);

// The mean and the deviation are those of the value, not of its logarithm.
double variate_lognormal(uint64_t bits, double mean, double sd);

double variate_triangular(uint64_t bits, double low, double mode, double high);
double variate_pert(uint64_t bits, double low, double mode, double high);
double variate_gamma(uint64_t bits, double shape, double scale);
double variate_weibull(uint64_t bits, double shape, double scale);
double variate_beta(uint64_t bits, double a, double b);

// From 0 to `count` - 1, with no bias.
uint64_t variate_index(uint64_t bits, uint64_t count);

double variate_poisson(uint64_t bits, double mean);
double variate_binomial(uint64_t bits, double trials, double chance);
