#include <setjmp.h>
#include <stdarg.h>
#include <stddef.h>

#include <cmocka.h>

#include "common/encoding.h"

#define LITERAL(text) ((Bytes){text, sizeof(text) - 1})

static void check(bool (*decode)(Bytes, Buffer *), Bytes saved, bool succeeds, const char *expected)
{
    Buffer text = {0};
    assert_int_equal(decode(saved, &text), succeeds);
    assert_string_equal(buffer_string(&text), expected);
    buffer_release(&text);
}

static void line_ends_become_one_kind(void **state)
{
    (void)state;
    check(encoding_decode, LITERAL("a\r\nb\rc\n\r\r\n\td"), true, "a\nb\nc\n\n\n\td");
    check(encoding_decode, LITERAL(""), true, "");
}

static void marks_choose_the_encoding(void **state)
{
    (void)state;
    check(encoding_decode, LITERAL("\xEF\xBB\xBFx ← 1"), true, "x ← 1");
    check(encoding_decode, LITERAL("\xFF\xFEx\0\x90\x21\r\0\n\0\x3D\xD8\x00\xDE"), true, "x←\n😀");
    check(encoding_decode, LITERAL("\xFE\xFF\0x\x21\x90"), true, "x←");
}

static void decoding_stops_at_the_fault(void **state)
{
    (void)state;
    check(encoding_decode, LITERAL("caf\xE9 noir"), false, "caf");
    check(encoding_decode, LITERAL("x\0y"), false, "x");
    check(encoding_decode, LITERAL("x\xED\xA0\x80"), false, "x");
    check(encoding_decode, LITERAL("\xFF\xFEx\0y"), false, "x");
    check(encoding_decode, LITERAL("\xFF\xFEx\0\x3D\xD8"), false, "x");
}

static void windows_1252_is_converted(void **state)
{
    (void)state;
    check(encoding_decode_windows_1252, LITERAL("caf\xE9 \x80\x9F\r\n"), true, "café €Ÿ\n");
    check(encoding_decode_windows_1252, LITERAL("x\x81"), false, "x");
    check(encoding_decode_windows_1252, LITERAL("\xFF\xFEx"), false, "");
}

static void no_break_spaces_are_measured(void **state)
{
    (void)state;
    assert_int_equal(encoding_no_break_space(LITERAL("\u00A0x")), 2);
    assert_int_equal(encoding_no_break_space(LITERAL("\u202F")), 3);
    assert_int_equal(encoding_no_break_space(LITERAL(" ")), 0);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(line_ends_become_one_kind),    cmocka_unit_test(marks_choose_the_encoding),
        cmocka_unit_test(decoding_stops_at_the_fault),  cmocka_unit_test(windows_1252_is_converted),
        cmocka_unit_test(no_break_spaces_are_measured),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
