// Sets of places, and the harvest built on them, against plain arrays of flags.
#include <setjmp.h>
#include <stdarg.h>
#include <stddef.h>
#include <stdint.h>

#include <cmocka.h>

#include "scheduler/harvest.h"

enum { TASKS = 12, PIECES = 3, PLACES = TASKS * PIECES };

static unsigned draw(uint64_t *state, unsigned bound)
{
    *state = *state * 6364136223846793005U + 1442695040888963407U;
    return (unsigned)(*state >> 33) % bound;
}

static Cursor place(unsigned index)
{
    return (Cursor){index / PIECES, index % PIECES};
}

static void expect_same(const Spans *spans, const bool *flags)
{
    size_t stretches = 0;
    uint64_t tasks = 0;
    for (unsigned i = 0; i < PLACES; i++) {
        Span one = {place(i), place(i + 1)};
        assert_int_equal(spans_cover(spans, one), flags[i]);
        assert_int_equal(spans_overlap(spans, one), flags[i]);
        stretches += flags[i] && (i == 0 || !flags[i - 1]);
        tasks += flags[i] && i % PIECES == PIECES - 1;
    }
    assert_int_equal(spans->count, stretches);
    assert_int_equal(spans_count_tasks(spans, TASKS), tasks);
}

static void spans_agree_with_flags(void **state)
{
    (void)state;
    uint64_t random = 1;
    Spans spans = {0};
    bool flags[PLACES] = {0};
    for (int round = 0; round < 5000; round++) {
        unsigned start = draw(&random, PLACES), end = start + draw(&random, 8);
        end = end < PLACES ? end : PLACES;
        bool adds = draw(&random, 2);
        (adds ? spans_add : spans_remove)(&spans, (Span){place(start), place(end)});
        memset(&flags[start], adds, end - start);
        expect_same(&spans, flags);
    }
    spans_release(&spans);
}

static void pack(Buffer *pieces, unsigned start, unsigned end, unsigned altered)
{
    buffer_truncate(pieces, 0);
    for (unsigned i = start; i < end; i++)
        pieces_append(pieces, i % PIECES == PIECES - 1 ? PIECE_LAST : PIECE_MORE,
                      (Bytes){(char[]){(char)i, (char)(i == altered)}, 2});
}

static void a_harvest_keeps_the_first_copy_of_each_piece(void **state)
{
    (void)state;
    Buffer pieces = {0}, kept = {0};
    for (uint64_t seed = 0; seed < 200; seed++) {
        uint64_t random = seed;
        Harvest harvest = {.failed_task = NO_TASK};
        bool flags[PLACES] = {0};
        while (memchr(flags, false, PLACES)) {
            unsigned start = draw(&random, PLACES), end = start + 1 + draw(&random, 8);
            end = end < PLACES ? end : PLACES;
            unsigned suspect = start + draw(&random, end - start);
            pack(&pieces, start, end, flags[suspect] ? suspect : PLACES);
            assert_int_equal(harvest_add(&harvest, "n1", place(start), buffer_bytes(&pieces), 0),
                             !flags[suspect]);
            memset(&flags[start], true, end - start);
            expect_same(&harvest.known, flags);
        }
        unsigned from = draw(&random, PLACES);
        Batch batch = batch_start(place(from));
        batch_add_harvest(&batch, &harvest, false);
        buffer_truncate(&kept, 0);
        for (size_t i = 0; i < batch.count; i++)
            buffer_append(&kept, batch.runs[i]->pieces.data, batch.runs[i]->pieces.len);
        pack(&pieces, from, PLACES, PLACES);
        assert_true(bytes_equal(buffer_bytes(&kept), buffer_bytes(&pieces)));
        batch_release(&batch);
        harvest_release(&harvest);
    }
    buffer_release(&pieces);
    buffer_release(&kept);
}

static void malformed_pieces_are_refused(void **state)
{
    (void)state;
    Buffer pieces = {0};
    Cursor end;
    bool failed;
    pieces_append(&pieces, PIECE_FAILED, bytes_of_string("why"));
    assert_true(pieces_measure(buffer_bytes(&pieces), place(4), &end, &failed));
    assert_true(failed && cursor_equal(end, place(6)));
    for (size_t length = 1; length < pieces.length; length++)
        assert_false(pieces_measure((Bytes){pieces.data, length}, place(0), &end, &failed));
    pieces_append(&pieces, PIECE_LAST, bytes_of_string("after a failure"));
    assert_false(pieces_measure(buffer_bytes(&pieces), place(0), &end, &failed));
    assert_false(pieces_measure((Bytes){"\xff\xff\xff\xff", 4}, place(0), &end, &failed));
    buffer_release(&pieces);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(spans_agree_with_flags),
        cmocka_unit_test(a_harvest_keeps_the_first_copy_of_each_piece),
        cmocka_unit_test(malformed_pieces_are_refused),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
