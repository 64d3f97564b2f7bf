#include <math.h>
#include <setjmp.h>
#include <stdarg.h>
#include <stddef.h>
#include <stdint.h>

#include <cmocka.h>

#include "common/memory.h"
#include "node/experiment/figure.h"
#include "node/experiment/statistics.h"

static Estimate estimate_of(const double *values, size_t count)
{
    Moments moments = {0};
    for (size_t i = 0; i < count; i++)
        moments_add(&moments, values[i]);
    return moments_estimate(&moments);
}

#define ESTIMATE(...) estimate_of((double[]){__VA_ARGS__}, COUNT_OF(((double[]){__VA_ARGS__})))

// The references are the density integrated at 40 digits, with mpmath.
static void student_matches_its_integral(void **state)
{
    (void)state;
    static const struct {
        uint64_t degrees;
        double t;
    } KNOWN[] = {
        {1, 12.706204736174705},   {2, 4.3026527297494639},    {3, 3.1824463052837096},
        {4, 2.7764451051977944},   {9, 2.2621571627982055},    {29, 2.0452296421327043},
        {99, 1.9842169515864175},  {499, 1.9647293909876891},  {500, 1.9647198374673678},
        {501, 1.9647103221754832}, {9999, 1.9602012636213577}, {999999999, 1.9599639869123255},
    };
    for (size_t i = 0; i < COUNT_OF(KNOWN); i++)
        assert_true(fabs(student_t95(KNOWN[i].degrees) / KNOWN[i].t - 1) < 1e-12);
}

static void student_falls_without_a_step(void **state)
{
    (void)state;
    for (uint64_t degrees = 2; degrees < 2000; degrees++) {
        double fall = student_t95(degrees - 1) - student_t95(degrees);
        double next_fall = student_t95(degrees) - student_t95(degrees + 1);
        assert_true(next_fall > 0 && next_fall < fall);
    }
}

static void means_are_as_a_person_would_work_them_out(void **state)
{
    (void)state;
    assert_true(ESTIMATE(0.1, 0.1, 0.1).mean == 0.1);
    assert_true(ESTIMATE(0.1, 0.1, 0.1).half_width == 0);
    assert_true(ESTIMATE(229, 231, 228, 240, 219).mean == 229.4);
    assert_true(ESTIMATE(1e9 + 1, 1e9 + 2, 1e9 + 3).sd == 1);
    assert_true(ESTIMATE(1e308, 1e308).mean == 1e308);
}

static void what_cannot_be_told_is_missing(void **state)
{
    (void)state;
    assert_true(isnan(estimate_of(NULL, 0).mean));
    assert_true(isnan(ESTIMATE(4).sd) && isnan(ESTIMATE(4).half_width));
    assert_true(ESTIMATE(1, INFINITY, 2).mean == INFINITY);
    assert_true(isnan(ESTIMATE(1, INFINITY, 2).half_width));
}

static void expect_figure(double mean, double half_width, FigureStyle style, const char *shown,
                          const char *margin)
{
    Figure figure = figure_of((Estimate){.mean = mean, .half_width = half_width}, style);
    assert_string_equal(figure.mean, shown);
    assert_string_equal(figure.margin, margin);
}

static void figures_keep_the_digits_that_their_intervals_support(void **state)
{
    (void)state;
    expect_figure(94.1593, 0.4321, FIGURE_PLAIN, "94.16", "± 0.43");
    expect_figure(1234.56, 99.7, FIGURE_PLAIN, "1235", "± 100");
    expect_figure(0.75012, 0.012, FIGURE_PERCENT, "75.0%", "± 1.2");
    expect_figure(2.5, 1.04, FIGURE_SIGNED, "+2.5", "± 1.0");
    expect_figure(-0.001, 1.04, FIGURE_SIGNED, "0.0", "± 1.0");
    expect_figure(12, NAN, FIGURE_PLAIN, "12", "");
    expect_figure(-2.5, 0, FIGURE_PLAIN, "-2.5", "");
    expect_figure(3.14159265, NAN, FIGURE_PLAIN, "3.1416", "");
    expect_figure(2e300, 1e299, FIGURE_PLAIN, "2e+300", "± 1e+299");
    expect_figure(1e-300, NAN, FIGURE_PLAIN, "1e-300", "");
    expect_figure(NAN, NAN, FIGURE_PLAIN, "-", "");
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(student_matches_its_integral),
        cmocka_unit_test(student_falls_without_a_step),
        cmocka_unit_test(means_are_as_a_person_would_work_them_out),
        cmocka_unit_test(what_cannot_be_told_is_missing),
        cmocka_unit_test(figures_keep_the_digits_that_their_intervals_support),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
