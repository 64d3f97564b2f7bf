// What is too fine for a model's draws to show; tests/chance has the rest.
#include <setjmp.h>
#include <stdarg.h>
#include <stddef.h>

#include <cmocka.h>

#include "node/library/variates.h"
#include "node/machine/stream.h"

// The first outputs that SplitMix64 is known to give from a state of 0.
static void a_stream_is_splitmix64(void **state)
{
    (void)state;
    Stream stream = stream_of_key(0);
    assert_int_equal(stream_next(&stream), UINT64_C(0xE220A8397B1DCDAF));
    assert_int_equal(stream_next(&stream), UINT64_C(0x6E789E6AA1B965F4));
}

static void every_bit_of_a_name_and_its_length_count(void **state)
{
    (void)state;
    unsigned char name[40] = {0};
    for (size_t length = 1; length <= sizeof name; length++) {
        Bytes bytes = {(const char *)name, length};
        uint64_t plain = stream_label(bytes);
        assert_int_not_equal(plain, stream_label((Bytes){bytes.data, length - 1}));
        for (size_t bit = 0; bit < 8 * length; bit++) {
            name[bit / 8] ^= 1 << bit % 8;
            assert_in_range(__builtin_popcountll(plain ^ stream_label(bytes)), 12, 52);
            name[bit / 8] = 0;
        }
    }
}

static void each_bit_of_a_key_or_label_changes_half_the_derived_key(void **state)
{
    (void)state;
    for (int bit = 0; bit < 64; bit++) {
        uint64_t flip = UINT64_C(1) << bit;
        int by_key = 0;
        int by_label = 0;
        for (uint64_t small = 0; small < 1000; small++) {
            uint64_t plain = stream_derive(small, small);
            by_key += __builtin_popcountll(plain ^ stream_derive(small ^ flip, small));
            by_label += __builtin_popcountll(plain ^ stream_derive(small, small ^ flip));
        }
        assert_in_range(by_key, 31400, 32600);
        assert_in_range(by_label, 31400, 32600);
    }
}

// Without redrawing, a remainder would put half of these in the lowest third, and a product would
// make half of them multiples of 3.
static void an_index_has_no_bias_in_the_worst_range(void **state)
{
    (void)state;
    const uint64_t third = UINT64_C(1) << 62;
    Stream stream = stream_of_key(1);
    int lowest = 0;
    int multiples = 0;
    for (int i = 0; i < 90000; i++) {
        uint64_t index = variate_index(stream_next(&stream), 3 * third);
        assert_true(index < 3 * third);
        lowest += index < third;
        multiples += index % 3 == 0;
    }
    assert_in_range(lowest, 29400, 30600);
    assert_in_range(multiples, 29400, 30600);
}

static void the_most_extreme_bits_give_likely_counts(void **state)
{
    (void)state;
    const uint64_t extremes[] = {0, UINT64_MAX};
    for (size_t i = 0; i < 2; i++) {
        for (int tenths = 0; tenths < 400; tenths++) {
            double count = variate_poisson(extremes[i], tenths / 10.0);
            assert_true(count >= 0 && count < 110);
            count = variate_binomial(extremes[i], 70, tenths / 400.0);
            assert_true(count >= 0 && count <= 70);
        }
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_stream_is_splitmix64),
        cmocka_unit_test(every_bit_of_a_name_and_its_length_count),
        cmocka_unit_test(each_bit_of_a_key_or_label_changes_half_the_derived_key),
        cmocka_unit_test(an_index_has_no_bias_in_the_worst_range),
        cmocka_unit_test(the_most_extreme_bits_give_likely_counts),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
