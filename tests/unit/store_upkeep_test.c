// The commands of `flexm store`, from their client down to RocksDB.
#include "tests/unit/store_rig.h"

#include <stdio.h>

#include "common/file.h"

enum { HOUR_MS = 60 * 60 * 1000, FILE_LIMIT_BYTES = 1 << 24 };

static bool verify(Rig *rig, int via)
{
    return upkeep_verify(rig_client(rig, via), &rig->report, &rig->error);
}

static bool collect(Rig *rig, int via, uint64_t grace_ms)
{
    return upkeep_collect(rig_client(rig, via), grace_ms, &rig->report, &rig->error);
}

static bool add(Rig *rig, int via, const char *node)
{
    return upkeep_add(rig_client(rig, via), node, &rig->report, &rig->error);
}

static bool drop(Rig *rig, int via, const char *node)
{
    return upkeep_remove(rig_client(rig, via), node, &rig->report, &rig->error);
}

static const char *backup_path(const Rig *rig)
{
    static char path[4096];
    snprintf(path, sizeof path, "%s/backup", rig->folder.data);
    return path;
}

static bool back_up(Rig *rig, int via, const char *node)
{
    return upkeep_backup(rig_client(rig, via), backup_path(rig), node, &rig->report, &rig->error);
}

static bool restore(Rig *rig, int via)
{
    return upkeep_restore(rig_client(rig, via), backup_path(rig), &rig->report, &rig->error);
}

static void found_anew(Rig *rig)
{
    for (int i = 1; i <= rig->count; i++)
        rig_wipe(rig, i);
    for (int i = 1; i <= rig->count; i++)
        rig_start(rig, i);
    rig_await_state(rig, 1, REPLICA_COUNTING);
}

// Verifying

static void verifies_a_sound_store(void **state)
{
    Rig *rig = rig_found(state, 4, 3);
    rig_put_many(rig, 1, "r/", 5000);
    rig_delete(rig, 1, "gone");
    rig_keep_noise(rig, 1, "big", 1, 2 * CHUNK_BYTES);
    assert_true(verify(rig, 4));
    assert_string_equal(rig->report.data, "Checked 5001 records (4.9 KiB), 1 deletion and 3 blobs "
                                          "(512.0 KiB) on n1, n2, n3: all sound.");
}

static void finds_and_mends_damage(void **state)
{
    Rig *rig = rig_found(state, 3, 3);
    rig_put(rig, 1, "a", "1");
    rig_keep_noise(rig, 1, "b", 1, 100);
    rig_run_for(rig, 100);
    rig_damage(rig, 2, "ra");
    rig_damage(rig, 3, "b");
    assert_false(verify(rig, 1));
    assert_int_equal(rig->error.status, STATUS_CLUSTER);
    assert_contains(rig->error.message, "n2 has a damaged copy of record a, and is replacing it");
    assert_contains(rig->error.message, "n3 has a damaged copy of blob ");
    rig_run_for(rig, 5000);
    assert_true(verify(rig, 1));
    assert_null(strstr(rig->report.data, "lacks"));
}

static void reports_what_is_beyond_mending(void **state)
{
    Rig *rig = rig_found(state, 3, 3);
    Hash never = hash_of(bytes_of_string("never stored"));
    rig_put_record(rig, 1, &(StoreRecord){.key = "b", .blobs = &never, .blob_count = 1});
    rig_put(rig, 1, "a", "1");
    rig_stop(rig, 2);
    rig_stop(rig, 3);
    rig_damage(rig, 1, "ra");
    assert_false(verify(rig, 1));
    assert_contains(rig->error.message, "n2 does not answer; n3 does not answer");
    assert_contains(rig->error.message, "record a, and no node that was checked has a sound one");
    assert_contains(rig->error.message, hash_text(never).text);
}

// Collecting

static void collects_only_old_blobs_that_nothing_reaches(void **state)
{
    Rig *rig = rig_found(state, 3, 3);
    Hash kept = rig_keep_noise(rig, 1, "kept", 1, 2 * CHUNK_BYTES);
    Hash deleted = rig_keep_noise(rig, 1, "deleted", 1, 3 * CHUNK_BYTES); // Shares two chunks.
    Hash reused = rig_keep_noise(rig, 1, NULL, 2, 2 * CHUNK_BYTES);
    rig_delete(rig, 1, "deleted");
    rig->now_ms += 2 * HOUR_MS;
    rig_keep_noise(rig, 2, NULL, 2, 2 * CHUNK_BYTES);
    assert_true(collect(rig, 3, HOUR_MS));
    assert_string_equal(rig->report.data,
                        "Removed 2 blobs (256.0 KiB). Kept 3 blobs (512.0 KiB) in use, and 3 blobs "
                        "(512.0 KiB) within the grace period.");
    rig_run_for(rig, 5000);
    assert_int_equal(rig_get_blob(rig, 1, kept), STORE_OK);
    assert_int_equal(rig_get_blob(rig, 1, reused), STORE_OK);
    assert_int_equal(rig_get_blob(rig, 1, deleted), STORE_MISSING);
    for (int node = 1; node <= 3; node++)
        assert_int_equal(rig_count_rows(rig, node, "b"), 6);
}

static void collects_nothing_while_a_member_is_away(void **state)
{
    Rig *rig = rig_found(state, 3, 3);
    Hash loose = rig_keep_noise(rig, 1, NULL, 1, 100);
    rig_stop(rig, 3);
    assert_false(collect(rig, 1, 0));
    assert_contains(rig->error.message, "n3 does not answer");
    assert_contains(rig->error.message, "needs every store node");
    assert_int_equal(rig_get_blob(rig, 1, loose), STORE_OK);
}

// Backups

static void restores_a_backup_into_a_new_store(void **state)
{
    Rig *rig = rig_found(state, 3, 3);
    rig_put_many(rig, 1, "r/", 5000);
    rig_claim(rig, 1, "claimed", "first");
    rig_delete(rig, 1, "gone");
    Hash blob = rig_keep_noise(rig, 1, "big", 1, 5 * CHUNK_BYTES);
    rig_stop(rig, 1);
    assert_true(back_up(rig, 2, NULL));
    found_anew(rig);
    assert_true(restore(rig, 3));
    assert_contains(rig->report.data, "Restored 5002 records");
    assert_int_equal(rig_count_listed(rig, 1, "r/"), 5000);
    assert_int_equal(rig_get_blob(rig, 1, blob), STORE_OK);
    assert_int_equal(rig_put(rig, 1, "gone/back", "x"), STORE_DELETED);
    rig_claim(rig, 1, "claimed", "second");
    assert_string_equal(rig_text(rig), "claimed=first");

    rig_delete(rig, 1, "r");
    assert_true(restore(rig, 3));
    assert_contains(rig->report.data, "5000 had been deleted, and stay so");
}

static bool write_between_pages(void *context, const char *progress, int pause_ms, Error *error)
{
    (void)pause_ms;
    (void)error;
    Rig *rig = ((RigNode *)context)->rig;
    if (strncmp(progress, "0 records", strlen("0 records")) != 0) {
        rig_put(rig, 3, "a/result", "1");
        rig_put(rig, 3, "z/complete", "1");
    }
    return true;
}

static void backs_up_one_moment_of_a_busy_store(void **state)
{
    Rig *rig = rig_found(state, 3, 3);
    rig_put_many(rig, 1, "m/", 5000);
    UpkeepClient client = *rig_client(rig, 1);
    client.wait = write_between_pages;
    assert_true(upkeep_backup(&client, backup_path(rig), NULL, &rig->report, &rig->error));
    assert_int_equal(rig_get(rig, 1, "z/complete"), STORE_OK);
    assert_contains(rig->report.data, "Saved 5000 records");
}

static void salvages_the_last_disk(void **state)
{
    Rig *rig = rig_found(state, 3, 3);
    rig_put(rig, 1, "a", "1");
    rig_wipe(rig, 2);
    rig_wipe(rig, 3);
    assert_false(back_up(rig, 1, NULL));
    assert_contains(rig->error.message, "no majority");
    assert_int_equal(remove(backup_path(rig)), -1);
    assert_true(back_up(rig, 1, "n1"));
    found_anew(rig);
    assert_true(restore(rig, 1));
    assert_int_equal(rig_get(rig, 2, "a"), STORE_OK);
}

static void refuse_as_backup(Rig *rig, Bytes contents)
{
    FILE *file = fopen(backup_path(rig), "wb");
    assert_int_equal(fwrite(contents.data, 1, contents.length, file), contents.length);
    fclose(file);
    assert_false(restore(rig, 1));
    assert_int_equal(rig->error.status, STATUS_USAGE);
}

static void restores_nothing_from_a_file_cut_or_altered_anywhere(void **state)
{
    Rig *rig = rig_found(state, 1, 1);
    rig_keep_noise(rig, 1, "a", 1, 10);
    rig_delete(rig, 1, "gone");
    assert_true(back_up(rig, 1, NULL));
    found_anew(rig);
    Buffer file = {0};
    assert_true(file_read(backup_path(rig), FILE_LIMIT_BYTES, &file, &rig->error));
    for (size_t i = 0; i < file.length; i++) {
        refuse_as_backup(rig, (Bytes){file.data, i});
        file.data[i] ^= 2;
        refuse_as_backup(rig, buffer_bytes(&file));
        file.data[i] ^= 2;
    }
    refuse_as_backup(rig, (Bytes){file.data, file.length + 1});
    refuse_as_backup(rig, bytes_of_string("FLEX store backup, format 2\n"));
    assert_contains(rig->error.message, "needs a newer flexm");
    assert_int_equal(rig_count_rows(rig, 1, "l"), 0);
    buffer_release(&file);
}

// Membership

static void replaces_a_dead_member(void **state)
{
    Rig *rig = rig_found(state, 4, 3);
    rig_put_many(rig, 1, "r/", 1000);
    rig_wipe(rig, 3);
    assert_false(add(rig, 1, "n4"));
    assert_contains(rig->error.message, "'store: true'");
    rig_set_holder(rig, 4, true);
    assert_true(add(rig, 1, "n4"));
    assert_true(drop(rig, 2, "n3"));
    assert_string_equal(rig->report.data, "n3 has left the store. The store is now held by n1, n2, "
                                          "n4, and can spare 1 of them.");
    rig_stop(rig, 1);
    assert_int_equal(rig_count_rows(rig, 4, "r"), 1000);
    assert_int_equal(rig_put(rig, 4, "a", "1"), STORE_OK);
}

static void spreads_what_a_leaver_holds_before_it_goes(void **state)
{
    Rig *rig = rig_found(state, 3, 3);
    rig_stop(rig, 2);
    Hash unreached = rig_keep_noise(rig, 1, NULL, 1, 100);
    assert_false(drop(rig, 1, "n3"));
    assert_contains(rig->error.message, "would have no majority without it: n2 does not answer");
    rig_start(rig, 2);
    assert_true(drop(rig, 1, "n3"));
    assert_true(drop(rig, 1, "n1"));
    rig_wipe(rig, 1);
    rig_wipe(rig, 3);
    assert_int_equal(rig_get_blob(rig, 2, unreached), STORE_OK);
}

static void grows_from_one_and_takes_a_removed_node_back(void **state)
{
    Rig *rig = rig_found(state, 3, 1);
    rig_put(rig, 3, "a", "1");
    assert_false(drop(rig, 1, "n1"));
    assert_contains(rig->error.message, "only member");
    assert_false(drop(rig, 1, "n2"));
    assert_contains(rig->error.message, "not a member; the store is held by n1");
    rig_set_holder(rig, 2, true);
    assert_true(add(rig, 1, "n2"));
    assert_true(drop(rig, 1, "n1"));
    assert_int_equal(rig_put(rig, 3, "b", "2"), STORE_OK);
    assert_true(add(rig, 2, "n1"));
    assert_int_equal(rig_count_rows(rig, 1, "r"), 2);
    assert_true(add(rig, 2, "n1"));
    assert_contains(rig->report.data, "n1 was already a member");
}

static bool leave_it_running(void *context, const char *progress, int pause_ms, Error *error)
{
    (void)context;
    (void)progress;
    (void)pause_ms;
    return error_set(error, STATUS_INTERRUPTED, "interrupted");
}

static void makes_two_changes_at_once_one_after_the_other(void **state)
{
    Rig *rig = rig_found(state, 5, 3);
    rig_set_holder(rig, 4, true);
    rig_set_holder(rig, 5, true);
    UpkeepClient first = *rig_client(rig, 1);
    UpkeepClient hasty = first;
    hasty.wait = leave_it_running;
    assert_false(upkeep_add(&hasty, "n4", &rig->report, &rig->error));
    assert_false(verify(rig, 1));
    assert_contains(rig->error.message, "busy with another");
    assert_true(add(rig, 2, "n5"));
    assert_true(upkeep_add(&first, "n4", &rig->report, &rig->error));
    assert_true(verify(rig, 3));
    assert_contains(rig->report.data, "n1, n2, n3, n4, n5: all sound");
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        RIG_TEST(verifies_a_sound_store),
        RIG_TEST(finds_and_mends_damage),
        RIG_TEST(reports_what_is_beyond_mending),
        RIG_TEST(collects_only_old_blobs_that_nothing_reaches),
        RIG_TEST(collects_nothing_while_a_member_is_away),
        RIG_TEST(restores_a_backup_into_a_new_store),
        RIG_TEST(backs_up_one_moment_of_a_busy_store),
        RIG_TEST(salvages_the_last_disk),
        RIG_TEST(restores_nothing_from_a_file_cut_or_altered_anywhere),
        RIG_TEST(replaces_a_dead_member),
        RIG_TEST(spreads_what_a_leaver_holds_before_it_goes),
        RIG_TEST(grows_from_one_and_takes_a_removed_node_back),
        RIG_TEST(makes_two_changes_at_once_one_after_the_other),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
