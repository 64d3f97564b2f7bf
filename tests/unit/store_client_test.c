// The users' client of the store, on the embedded store in RocksDB.
#include <ftw.h>
#include <setjmp.h>
#include <sodium/randombytes.h>
#include <stdarg.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <unistd.h>

#include <cmocka.h>

#include "common/memory.h"
#include "tertiary-store/chunking.h"
#include "tertiary-store/embedded.h"
#include "tertiary-store/saves.h"

enum { MIB = 1024 * 1024 };

typedef struct {
    char root[64];
    char folder[80];
    StoreClient *client;
    Error error;
} Fixture;

static StoreClient *open_client(const Fixture *self)
{
    return store_client_new(embedded_transport(embedded_new(self->folder)));
}

static int set_up(void **state)
{
    Fixture *self = *state = memory_new(1, sizeof *self);
    snprintf(self->root, sizeof self->root, "/tmp/flex-client-XXXXXX");
    assert_non_null(mkdtemp(self->root));
    snprintf(self->folder, sizeof self->folder, "%s/store", self->root);
    self->client = open_client(self);
    return 0;
}

static int remove_one(const char *path, const struct stat *status, int kind, struct FTW *place)
{
    (void)status;
    (void)kind;
    (void)place;
    return remove(path);
}

static int tear_down(void **state)
{
    Fixture *self = *state;
    store_client_destroy(self->client);
    int failure = nftw(self->root, remove_one, 8, FTW_DEPTH); // NOLINT(concurrency-mt-unsafe)
    free(self);
    return failure;
}

static Buffer noise(size_t length)
{
    static const unsigned char SEED[randombytes_SEEDBYTES] = "noise";
    Buffer bytes = {memory_new(length + 1, 1), length, length + 1};
    randombytes_buf_deterministic(bytes.data, length, SEED);
    return bytes;
}

static void count_record(void *context, const StoreRecord *record)
{
    (void)record;
    ++*(size_t *)context;
}

static size_t count_records(Fixture *self, StoreClient *client, const char *prefix)
{
    size_t count = 0;
    assert_true(store_client_list(client, prefix, count_record, &count, &self->error));
    return count;
}

// Gives the traffic that putting it took.
static uint64_t put_and_get(Fixture *self, Bytes contents)
{
    Hash name;
    uint64_t before = store_client_traffic_bytes(self->client);
    assert_true(store_client_put_blob(self->client, contents, &name, &self->error));
    uint64_t traffic = store_client_traffic_bytes(self->client) - before;
    Buffer found = {0};
    assert_true(store_client_get_blob(self->client, name, &found, &self->error));
    assert_true(bytes_equal(buffer_bytes(&found), contents));
    buffer_release(&found);
    return traffic;
}

static void reading_makes_no_store(void **state)
{
    Fixture *self = *state;
    assert_int_equal(count_records(self, self->client, "values/local/"), 0);
    assert_int_not_equal(access(self->folder, F_OK), 0);
}

static void blobs_of_any_size_come_back(void **state)
{
    static const size_t SIZES[] = {0, 1, 2047, 2049, 16385, 300000, MIB + 1};
    Buffer bytes = noise(MIB + 1);
    for (size_t i = 0; i < COUNT_OF(SIZES); i++)
        put_and_get(*state, (Bytes){bytes.data, SIZES[i]});
    memset(bytes.data, 0, bytes.length);
    assert_in_range(put_and_get(*state, buffer_bytes(&bytes)), 1, MIB / 10);
    buffer_release(&bytes);
}

static void an_insertion_costs_little(void **state)
{
    Buffer first = noise((size_t)6 * MIB);
    Buffer second = {0};
    buffer_append(&second, first.data, MIB);
    buffer_append_string(&second, "something new");
    buffer_append(&second, first.data + MIB, first.length - MIB);
    assert_true(put_and_get(*state, buffer_bytes(&first)) > first.length);
    assert_in_range(put_and_get(*state, buffer_bytes(&second)), 1, first.length / 50);
    buffer_release(&first);
    buffer_release(&second);
}

// Stored blobs bear such names, so this can never change.
static void a_list_of_chunks_has_a_name_of_its_own(void **state)
{
    (void)state;
    Hash hashes[] = {hash_of(bytes_of_string("a")), hash_of(bytes_of_string("b"))};
    assert_string_equal(hash_text(chunks_name(hashes, 2)).text,
                        "b569379385c27f80188e65583221af7191381cec0cee1ea3332ea7d5e20b3fdb");
}

static void others_records_are_refused(void **state)
{
    static const char *const KEYS[] = {"jobs/1/about",    "values/ann/1",
                                       "values/localx/1", "contexts/ann/a/1",
                                       "values/local",    "grants/ann/a/local/write/1"};
    Fixture *self = *state;
    for (size_t i = 0; i < COUNT_OF(KEYS); i++) {
        assert_false(store_client_put(self->client, &(StoreRecord){.key = KEYS[i]}, &self->error));
        assert_non_null(strstr(self->error.message, "the user 'local'"));
        assert_false(store_client_delete(self->client, &KEYS[i], 1, &self->error));
        assert_false(store_client_list(self->client, KEYS[i], count_record, NULL, &self->error));
    }
}

static void two_clients_take_turns_and_lists_have_pages(void **state)
{
    Fixture *self = *state;
    StoreClient *clients[] = {self->client, open_client(self)};
    Buffer value = noise(MIB / 4);
    for (int i = 0; i < 6; i++) {
        char key[32];
        snprintf(key, sizeof key, "values/local/%d", i);
        StoreRecord record = {.key = key, .value = buffer_bytes(&value)};
        assert_true(store_client_put(clients[i % 2], &record, &self->error));
    }
    assert_int_equal(count_records(self, clients[0], "values/local/"), 6);
    store_client_destroy(clients[1]);
    buffer_release(&value);
}

static void assert_saved(Fixture *self, const char *name, Bytes expected)
{
    Saves saves = {0};
    Buffer value = {0};
    assert_true(saves_read(&saves, self->client, &self->error));
    assert_null(saves_find(&saves, bytes_of_string("never saved")));
    const SavedValue *found = saves_find(&saves, bytes_of_string(name));
    assert_non_null(found);
    assert_true(saves_fetch(self->client, found, &value, &self->error));
    assert_true(bytes_equal(buffer_bytes(&value), expected));
    buffer_release(&value);
    saves_release(&saves);
}

static NewValue text_value(const char *name, const char *text)
{
    return (NewValue){bytes_of_string(name), bytes_of_string(text)};
}

static void the_last_commit_wins_and_counts_once(void **state)
{
    Fixture *self = *state;
    Buffer large = noise(200000);
    NewValue first[] = {
        text_value("a", "1"), {bytes_of_string("b"), buffer_bytes(&large)}, text_value("a", "2")};
    assert_true(saves_commit(self->client, "z", first, COUNT_OF(first), &self->error));
    assert_saved(self, "a", bytes_of_string("2"));
    assert_true(
        saves_commit(self->client, "y", (NewValue[]){text_value("a", "3")}, 1, &self->error));
    assert_true(saves_commit(self->client, "z", first, COUNT_OF(first), &self->error));
    assert_saved(self, "a", bytes_of_string("3"));
    assert_true(
        saves_commit(self->client, "x", (NewValue[]){text_value("a", "4")}, 1, &self->error));
    assert_saved(self, "a", bytes_of_string("4"));
    assert_saved(self, "b", buffer_bytes(&large));
    assert_int_equal(count_records(self, self->client, "values/local/"), 2);
    buffer_release(&large);
}

#define WITH_STORE(test) cmocka_unit_test_setup_teardown(test, set_up, tear_down)

int main(void)
{
    const struct CMUnitTest tests[] = {
        WITH_STORE(reading_makes_no_store),
        WITH_STORE(blobs_of_any_size_come_back),
        WITH_STORE(an_insertion_costs_little),
        cmocka_unit_test(a_list_of_chunks_has_a_name_of_its_own),
        WITH_STORE(others_records_are_refused),
        WITH_STORE(two_clients_take_turns_and_lists_have_pages),
        WITH_STORE(the_last_commit_wins_and_counts_once),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
