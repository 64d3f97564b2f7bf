#include <math.h>
#include <setjmp.h>
#include <stdarg.h>
#include <stddef.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>

#include <cmocka.h>

#include "common/number.h"

static void expect_shortest(double number)
{
    char shortest[64];
    for (int decimals = 0;; decimals++) {
        snprintf(shortest, sizeof shortest, "%.*f", decimals, number);
        if (strtod(shortest, NULL) == number)
            break;
    }
    assert_string_equal(number_text(number).text, shortest);
}

static void numbers_take_the_shortest_form_that_reads_back(void **state)
{
    (void)state;
    uint64_t random = 1;
    for (int i = 0; i < 20000; i++) {
        random = random * 6364136223846793005 + 1442695040888963407;
        expect_shortest(ldexp((double)(random >> 11 | 1ULL << 52), -(i % 60)));
        expect_shortest((double)(random >> (20 + i % 40)) / 1000);
    }
    for (int power = 0; power < 53; power++) {
        expect_shortest(nextafter(ldexp(1, power), 0));
        expect_shortest(nextafter(ldexp(1, power), INFINITY));
        expect_shortest(ldexp(1, power) + 0.25);
    }
    for (int64_t whole = 10; whole < 1000000000000000; whole *= 10)
        expect_shortest(nextafter((double)whole, 0));
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(numbers_take_the_shortest_form_that_reads_back),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
