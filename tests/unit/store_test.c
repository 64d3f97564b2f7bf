// What store.h promises its callers, on real RocksDB.
#include "tests/unit/store_rig.h"

#include <stdlib.h>

#include "common/memory.h"

static void keeps_records_across_a_restart_with_one_node(void **state)
{
    Rig *rig = rig_found(state, 1, 1);
    assert_int_equal(rig_get(rig, 1, "a"), STORE_MISSING);
    assert_int_equal(rig_put(rig, 1, "a", "1"), STORE_OK);
    assert_int_equal(rig_put(rig, 1, "a", "1"), STORE_OK);
    rig_stop(rig, 1);
    rig_start(rig, 1);
    assert_int_equal(rig_get(rig, 1, "a"), STORE_OK);
    assert_string_equal(rig_text(rig), "a=1");
    assert_int_equal(rig->sent_count, 0);
}

static void serves_a_node_that_has_no_disk(void **state)
{
    Rig *rig = rig_found(state, 5, 3);
    assert_int_equal(rig_put(rig, 4, "a", "1"), STORE_OK);
    assert_int_equal(rig_get(rig, 5, "a"), STORE_OK);
    assert_string_equal(rig_text(rig), "a=1");
    assert_int_equal(store_health(rig->nodes[5].store).state, REPLICA_NONE);
    assert_int_equal(store_health(rig->nodes[5].store).member_count, 3);
}

static void keeps_both_values_put_under_one_key(void **state)
{
    Rig *rig = rig_found(state, 3, 3);
    assert_int_equal(rig_put(rig, 1, "a", "1"), STORE_OK);
    assert_int_equal(rig_put(rig, 2, "a", "2"), STORE_OK);
    assert_int_equal(rig_put(rig, 2, "b", "3"), STORE_OK);
    rig_get(rig, 1, "a");
    assert_contains(rig_text(rig), "a=1");
    assert_contains(rig_text(rig), "a=2");
    char *both = memory_copy_string(rig_text(rig));
    rig_list(rig, 3, (StoreListing){.prefix = "", .limit = 1});
    assert_string_equal(rig_text(rig), both);
    assert_true(rig->result.has_more);
    free(both);
}

static void gives_rival_claims_one_winner(void **state)
{
    Rig *rig = rig_found(state, 4, 3);
    Result results[4] = {0};
    for (int i = 0; i < 4; i++) {
        StoreRecord record = {.key = "job", .value = bytes_of_string(rig->nodes[i + 1].name)};
        store_claim(rig->nodes[i + 1].store, &record, result_take, &results[i]);
    }
    for (int i = 0; i < 4; i++)
        rig_await(rig, &results[i]);
    assert_int_equal(rig_claim(rig, 2, "job", "late"), STORE_OK);
    assert_contains(rig_text(rig), "job=n");
    for (int i = 0; i < 4; i++)
        assert_string_equal(buffer_string(&results[i].text), rig_text(rig));
    rig_list(rig, 1, (StoreListing){.prefix = ""});
    assert_string_equal(rig_text(rig), results[0].text.data);
    for (int i = 0; i < 4; i++)
        buffer_release(&results[i].text);
}

static void lists_by_prefix_in_pages(void **state)
{
    Rig *rig = rig_found(state, 3, 3);
    const char *keys[] = {"j", "j/1", "j/10", "j/2", "j0", "j\xff", "j\xff\xff"};
    for (size_t i = 0; i < COUNT_OF(keys); i++)
        rig_put(rig, 1, keys[i], "v");
    rig_list(rig, 2, (StoreListing){.prefix = "j/", .limit = 2});
    assert_string_equal(rig_text(rig), "j/1=v j/10=v");
    assert_true(rig->result.has_more);
    rig_list(rig, 2, (StoreListing){.prefix = "j/", .after = "j/1", .keys_only = true});
    assert_string_equal(rig_text(rig), "j/10= j/2=");
    assert_false(rig->result.has_more);
    rig_list(rig, 2, (StoreListing){.prefix = "j\xff", .after = "a"});
    assert_string_equal(rig_text(rig), "j\xff=v j\xff\xff=v");
    assert_int_equal(rig_list(rig, 2, (StoreListing){.prefix = "j/", .after = "z"}), STORE_OK);
    assert_string_equal(rig_text(rig), "");
}

static void shares_messages_among_many_puts(void **state)
{
    Rig *rig = rig_found(state, 3, 3);
    rig->sent_count = 0;
    rig_put_many(rig, 1, "r/", 10000);
    assert_in_range(rig->sent_count, 1, 40);
    assert_int_equal(rig_count_listed(rig, 2, "r/"), 10000);
}

static void deletes_a_path_and_all_below_it_for_ever(void **state)
{
    Rig *rig = rig_found(state, 3, 3);
    rig_put_many(rig, 1, "j/1/", 2000);
    rig_claim(rig, 1, "j/1", "about");
    rig_put(rig, 1, "j/1.5", "near");
    rig_put(rig, 1, "j/10", "near");
    assert_int_equal(rig_delete(rig, 2, "j/1"), STORE_OK);
    rig_list(rig, 3, (StoreListing){.prefix = "j/"});
    assert_string_equal(rig_text(rig), "j/1.5=near j/10=near");
    assert_int_equal(rig_get(rig, 3, "j/1/00007"), STORE_DELETED);
    assert_int_equal(rig_put(rig, 3, "j/1/new", "x"), STORE_DELETED);
    assert_int_equal(rig_claim(rig, 3, "j/1", "again"), STORE_DELETED);
    rig_run_for(rig, 100);
    assert_int_equal(rig_count_rows(rig, 1, "r"), 2);
    assert_int_equal(rig_count_rows(rig, 1, "c"), 0);
    assert_int_equal(rig_count_rows(rig, 1, "l"), 3);
}

static void stores_blobs_of_every_awkward_size(void **state)
{
    Rig *rig = rig_found(state, 4, 3);
    size_t sizes[] = {0, 1, CHUNK_BYTES, CHUNK_BYTES + 1, 8 * CHUNK_BYTES, 9 * CHUNK_BYTES + 5};
    for (size_t i = 0; i < COUNT_OF(sizes); i++) {
        Hash hash = rig_keep_noise(rig, 4, NULL, i, sizes[i]);
        assert_int_equal(rig_get_blob(rig, 2, hash), STORE_OK);
        assert_int_equal(rig->result.text.length, sizes[i]);
        assert_true(hash_equal(hash_of(buffer_bytes(&rig->result.text)), hash));
    }
    assert_int_equal(rig_get_blob(rig, 2, hash_of(bytes_of_string("never"))), STORE_MISSING);
}

static void sends_only_the_chunks_that_are_new(void **state)
{
    Rig *rig = rig_found(state, 3, 3);
    rig_keep_noise(rig, 1, NULL, 7, 4 * CHUNK_BYTES);
    rig->sent_bytes = 0;
    rig_keep_noise(rig, 1, NULL, 7, 4 * CHUNK_BYTES + 100);
    assert_in_range(rig->sent_bytes, 100, 5000);
}

static void refuses_what_is_past_a_limit(void **state)
{
    Rig *rig = rig_found(state, 3, 3);
    char *big = memory_new(STORE_VALUE_LIMIT_BYTES + 1, 1);
    memset(big, 'k', STORE_KEY_LIMIT_BYTES + 1);
    assert_int_equal(rig_put(rig, 1, big, "v"), STORE_INVALID);
    assert_int_equal(rig_put(rig, 1, "", "v"), STORE_INVALID);
    assert_int_equal(rig_get(rig, 1, "a\nb"), STORE_INVALID);
    assert_int_equal(rig_delete(rig, 1, "/"), STORE_INVALID);
    assert_int_equal(rig_put_blob(rig, 1, (Bytes){big, STORE_BLOB_LIMIT_BYTES + 1}), STORE_INVALID);

    StoreRecord most = {
        big + 1, {big, STORE_VALUE_LIMIT_BYTES + 1}, (Hash *)big, STORE_REACH_LIMIT};
    assert_int_equal(rig_put_record(rig, 1, &most), STORE_INVALID);
    most.value.length--;
    most.blob_count++;
    assert_int_equal(rig_put_record(rig, 1, &most), STORE_INVALID);
    most.blob_count--;
    assert_int_equal(rig_put_record(rig, 1, &most), STORE_OK);
    assert_int_equal(rig_get(rig, 2, most.key), STORE_OK);
    big[1] = 'c';
    assert_int_equal(rig_claim(rig, 2, most.key, "v"), STORE_OK);
    free(big);
}

static void count_status(void *context, const StoreReply *reply)
{
    ((size_t *)context)[reply->status]++;
}

static void bounds_what_is_open_and_answers_it_all_on_closing(void **state)
{
    Rig *rig = *state;
    rig_declare(rig, 2, 1);
    rig_start(rig, 2);
    size_t counts[STORE_CLOSED + 1] = {0};
    Store *store = rig->nodes[2].store;
    for (int i = 0; i < 300; i++)
        store_put_blob(store, bytes_of_string("blob"), count_status, counts);
    for (int i = 256; i < 65536 + 10; i++)
        store_put(store, &(StoreRecord){.key = "a"}, count_status, counts);
    rig_run_for(rig, 100);
    assert_int_equal(counts[STORE_BUSY], 44 + 10);
    rig_stop(rig, 2);
    assert_int_equal(counts[STORE_CLOSED], 65536);
}

static void fails_quickly_and_says_why_without_a_majority(void **state)
{
    Rig *rig = rig_found(state, 3, 3);
    rig_stop(rig, 3);
    assert_int_equal(rig_put(rig, 1, "a", "1"), STORE_OK);
    rig_stop(rig, 2);
    uint64_t start_ms = rig->now_ms;
    size_t counts[STORE_CLOSED + 1] = {0};
    for (int i = 0; i < 500; i++)
        store_get(rig->nodes[1].store, "a", count_status, counts);
    assert_int_equal(rig_put(rig, 1, "b", "2"), STORE_UNAVAILABLE);
    assert_string_equal(rig_text(rig), "the store has no majority (it needs 2 of 3 nodes): "
                                       "n2 does not answer; n3 does not answer");
    assert_int_equal(counts[STORE_UNAVAILABLE], 500);
    assert_in_range(rig->now_ms - start_ms, 2000, 2700);
    rig_start(rig, 3);
    assert_int_equal(rig_put(rig, 1, "b", "2"), STORE_OK);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        RIG_TEST(keeps_records_across_a_restart_with_one_node),
        RIG_TEST(serves_a_node_that_has_no_disk),
        RIG_TEST(keeps_both_values_put_under_one_key),
        RIG_TEST(gives_rival_claims_one_winner),
        RIG_TEST(lists_by_prefix_in_pages),
        RIG_TEST(shares_messages_among_many_puts),
        RIG_TEST(deletes_a_path_and_all_below_it_for_ever),
        RIG_TEST(stores_blobs_of_every_awkward_size),
        RIG_TEST(sends_only_the_chunks_that_are_new),
        RIG_TEST(refuses_what_is_past_a_limit),
        RIG_TEST(bounds_what_is_open_and_answers_it_all_on_closing),
        RIG_TEST(fails_quickly_and_says_why_without_a_majority),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
