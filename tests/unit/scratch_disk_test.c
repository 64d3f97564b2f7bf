// The scratch disk, against a plain array that is given the same changes.
#include <setjmp.h>
#include <stdarg.h>
#include <stddef.h>
#include <stdint.h>

#include <cmocka.h>
#include <stdio.h>
#include <stdlib.h>

#include "node/daemon/scratch_disk.h"

enum { KEY_COUNT = 1000, ROUNDS = 3000, BATCH = 3 };

typedef struct {
    char key[8];
    char value[16];
    bool exists;
} Expected;

static Expected rows[KEY_COUNT];

static bool check_next(void *context, Bytes key, Bytes value)
{
    Expected **next = context;
    while (!(*next)->exists)
        ++*next;
    assert_true(bytes_are(key, (*next)->key));
    assert_true(bytes_are(value, (*next)->value));
    ++*next;
    return true;
}

static void check_range(Disk *disk, Expected *from, const Expected *to)
{
    Error error;
    Buffer value = {0};
    assert_int_equal(disk->get(disk, bytes_of_string(from->key), &value, &error),
                     from->exists ? DISK_OK : DISK_MISSING);
    assert_string_equal(buffer_string(&value), from->exists ? from->value : "");
    buffer_release(&value);

    Expected *next = from;
    assert_int_equal(disk->scan(disk, bytes_of_string(from->key), bytes_of_string(to->key),
                                check_next, &next, &error),
                     DISK_OK);
    for (; next < to; next++)
        assert_false(next->exists);
}

static void it_is_an_ordered_map(void **state)
{
    (void)state;
    Error error;
    Disk *disk = scratch_disk_open("/tmp", &error);
    assert_non_null(disk);
    for (int i = 0; i < KEY_COUNT; i++)
        snprintf(rows[i].key, sizeof rows[i].key, i % 2 ? "%03d\xff" : "%03d", i / 2);

    unsigned seed = 1;
    for (int round = 0; round < ROUNDS; round++) {
        DiskChange changes[BATCH];
        int first = rand_r(&seed) % (KEY_COUNT - BATCH);
        for (int i = 0; i < BATCH; i++) {
            Expected *row = &rows[first + i];
            row->exists = rand_r(&seed) % 3 > 0;
            snprintf(row->value, sizeof row->value, "%.0d", rand_r(&seed) % 200);
            changes[i] =
                (DiskChange){bytes_of_string(row->key), bytes_of_string(row->value), !row->exists};
        }
        assert_int_equal(disk->write(disk, changes, BATCH, &error), DISK_OK);
        int from = rand_r(&seed) % (KEY_COUNT - 20);
        check_range(disk, &rows[from], &rows[from + rand_r(&seed) % 20]);
    }
    check_range(disk, rows, &rows[KEY_COUNT - 1]);
    scratch_disk_close(disk);
}

static void a_missing_folder_is_named(void **state)
{
    (void)state;
    Error error;
    assert_null(scratch_disk_open("/no/such/folder", &error));
    assert_non_null(strstr(error.message, "/no/such/folder"));
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(it_is_an_ordered_map),
        cmocka_unit_test(a_missing_folder_is_named),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
