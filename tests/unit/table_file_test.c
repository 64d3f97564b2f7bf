#include <setjmp.h>
#include <stdarg.h>
#include <stddef.h>
#include <stdint.h>

#include <cmocka.h>

#include "common/number.h"
#include "node/library/table_file.h"

// Rows end in "/", text is in <>, and a refusal is its message.
static Buffer describe(Bytes contents)
{
    Buffer out = {0};
    Error error;
    Table *table = table_read("t.csv", contents, &error);
    if (!table) {
        buffer_append_string(&out, error.message);
        return out;
    }
    for (size_t column = 0; column < table->column_count; column++) {
        table_fold_header(&out, table->headers[column]);
        buffer_append_byte(&out, column + 1 < table->column_count ? ' ' : '/');
    }
    for (size_t i = 0; i < table->row_count * table->column_count; i++) {
        const TableCell *cell = &table->cells[i];
        if (cell->kind == TABLE_CELL_TEXT)
            buffer_format(&out, "<%s>", cell->text.data);
        else
            buffer_append_string(&out, cell->text.length ? number_text(cell->number).text : "-");
        buffer_append_byte(&out, (i + 1) % table->column_count ? ' ' : '/');
    }
    table_destroy(table);
    return out;
}

static void expect(const char *contents, const char *wanted)
{
    Buffer found = describe(bytes_of_string(contents));
    assert_string_equal(buffer_string(&found), wanted);
    buffer_release(&found);
}

static void expect_refusal(const char *contents, const char *place, const char *cause)
{
    Buffer found = describe(bytes_of_string(contents));
    if (strstr(buffer_string(&found), place) != found.data || !strstr(buffer_string(&found), cause))
        fail_msg("wanted %s and '%s', got: %s", place, cause, found.data);
    buffer_release(&found);
}

static void reads_one_table_however_it_was_saved(void **state)
{
    (void)state;
    static const char *const SAVED[] = {
        "ward,arrival_rate\nCafé,2.5\nB,1234.5\n",
        "\xEF\xBB\xBFward,arrival_rate\r\nCafé,2.5\r\nB,1234.5",
        "ward,arrival_rate\rCaf\xE9,2.5\rB,1234.5\r",
        "ward;arrival_rate\nCafé;2,5\nB;1.234,5\n",
        "ward;arrival_rate\nCafé;2,5\nB;1\u00A0234,5\n",
        "ward;arrival_rate\nCafé;2.5\nB;1'234.5\n",
        "ward\tarrival_rate\nCafé\t2,5\nB\t1234,5\n",
        "sep=|\nward|arrival_rate\nCafé|2.5\nB|1234.5\n",
        "ward,arrival_rate\nCafé,250%\nB,\"1,234.5\"\n",
        "ward,arrival_rate\nCafé,\"2,5\"\nB,\"1234,5\"\n",
        "ward,arrival_rate\nCafé,£2.50\nB,1.2345E+03\n",
        " Ward , ARRIVAL  Rate\u00A0\n Café , 2.5\n\n , \n\"B\", \"1234.5\"\n,\n",
        "Arrivals,\n,\nward,arrival_rate\nCafé,2.5\nB,1234.5\n",
        "Arrivals\nward,arrival_rate\nCafé,2.5\nB,1234.5\n",
        "Arrivals, by ward\n\nward,arrival_rate\nCafé,2.5\nB,1234.5\n",
        "Arrivals, by ward\nward;arrival_rate\nCafé;2,5\nB;1234,5\n",
        "# Exported: Monday, 9:00\n# By: admin\nward,arrival_rate\nCafé,2.5\nB,1234.5\n",
        "ward,arrival_rate\n\nCafé,2.5\nB,1234.5\n",
        ",,,\n,ward,arrival_rate,\n,Café,2.5,\n,B,1234.5,\n",
    };
    for (size_t i = 0; i < sizeof SAVED / sizeof *SAVED; i++)
        expect(SAVED[i], "ward arrival_rate/<Café> 2.5/<B> 1234.5/");
}

static void reads_utf16(void **state)
{
    (void)state;
    static const char SAVED[] = "\xFF\xFE"
                                "a\0\t\0b\0\r\0\n\0\xE9\0\t\0"
                                "2\0";
    Buffer found = describe((Bytes){SAVED, sizeof SAVED - 1});
    assert_string_equal(found.data, "a b/<é> 2/");
    buffer_release(&found);
}

static void reads_a_lone_column(void **state)
{
    (void)state;
    expect("rate\n2,5\n3\n4,25\n", "rate/2.5/3/4.25/");
    expect("Monday\n\nrate\n1.234\n", "rate/1.234/");
    expect("name\nAnn\n\"Lee, Bo\"\n", "name/<Ann>/<Lee, Bo>/");
}

static void keeps_what_only_looks_odd(void **state)
{
    (void)state;
    expect("a,b\n", "a b/");
    expect("a,b\n1,2\n", "a b/1 2/");
    expect(",rate\n0,2.5\n1,\n", "column_1 rate/0 2.5/1 -/");
    expect("#,name\n1,x\n", "# name/1 <x>/");
    expect("Beds\nward,2023,2024\nA,1,2\n", "ward 2023 2024/<A> 1 2/");
    expect("name,notes\na,x;y\nb,z;w\n", "name notes/<a> <x;y>/<b> <z;w>/");
    expect("scenario,beds\nbase,\nmore,3\n", "scenario beds/<base> -/<more> 3/");
    expect("a,b\n\"x\ny\",\"5\"\" pipe\"\n", "a b/<x\ny> <5\" pipe>/");
    expect("a,b,c,d\n−3,12.3%,1e999,0x10\n", "a b c d/-3 0.123 <1e999> <0x10>/");
    expect("a,b,c,d\n(£3.25),4-,１２．５,(a)\n", "a b c d/-3.25 -4 12.5 <(a)>/");
    expect("id,day\n9007199254740993,31.01.2024\n", "id day/<9007199254740993> <31.01.2024>/");
}

static void lets_other_numbers_settle_a_doubtful_mark(void **state)
{
    (void)state;
    expect("a;b\n1.234;0,5\n", "a b/1234 0.5/");
    expect("a;b\n1.234;0.5\n", "a b/1.234 0.5/");
    expect("a;b\n1,234;0,125\n", "a b/1.234 0.125/");
    expect("a,b\n1.234,\"1,234\"\n", "a b/1.234 1234/");
}

static void refuses_what_it_cannot_be_sure_of(void **state)
{
    (void)state;
    expect_refusal("a;b\nx;1\ny;1.234\n", "t.csv:3:", "'1.234' is ambiguous");
    expect_refusal("a\n1,234\n", "t.csv:2:", "'1,234' is ambiguous");
    expect_refusal("a;b\nx;1.5\ny;2,5\n", "t.csv:3:", "'1.5' on line 2");
    expect_refusal("period,rate\n6AM,2,5\n7AM,2,8\n", "t.csv:2:", "has 3 cells");
    expect_refusal("a,b\n\"x\ny\",1\nz\n", "t.csv:4:", "has 1 cell");
    expect_refusal("sep=;\na;b\n\"x;1\ny;2\n", "t.csv:3:", "never closes");
    expect_refusal("a,b\nx\"y,1\n", "t.csv:2:", "quotation mark");
    expect_refusal("Bed Count,bed_count\n1,2\n", "t.csv:1:", "same name");
    expect_refusal("1,2\n3,4\n", "t.csv:1:", "only numbers");
    expect_refusal("a,b\nx,#DIV/0!\n", "t.csv:2:", "#DIV/0!");
    expect_refusal("a,b\nx,1\ny,2\nTotal,3\n", "t.csv:4:", "totals");
    expect_refusal("a,b\n,per hour\nx,1\ny,2\n", "t.csv:2:", "units");
    expect_refusal("a,b\n\xCC\xEE\xF1\xEA\xE2\xE0,1\n", "t.csv:2:", "CSV UTF-8");
    expect_refusal("a,b\né,1\n\xE9,2\n", "t.csv:3:", "CSV UTF-8");
    expect_refusal("PK\3\4", "t.csv:1:", "workbook");
    expect_refusal("\n,\n", "t.csv:1:", "empty");
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(reads_one_table_however_it_was_saved),
        cmocka_unit_test(reads_utf16),
        cmocka_unit_test(reads_a_lone_column),
        cmocka_unit_test(keeps_what_only_looks_odd),
        cmocka_unit_test(lets_other_numbers_settle_a_doubtful_mark),
        cmocka_unit_test(refuses_what_it_cannot_be_sure_of),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
