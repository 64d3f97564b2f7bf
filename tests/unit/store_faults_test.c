// The store when nodes, messages and disks fail, each in a chosen order.
#include "tests/unit/store_rig.h"

#include <signal.h>
#include <stdio.h>
#include <sys/resource.h>

#include "common/file.h"
#include "tertiary-store/replica.h"
#include "tertiary-store/rocks_disk.h"

static bool asks(const Message *message, Flex__Store__Verb verb)
{
    return message->request && message->request->verb == verb;
}

static bool stop_repair(Rig *rig, int from, int to, const Message *message)
{
    (void)rig;
    (void)from;
    (void)to;
    return !asks(message, FLEX__STORE__VERB__PULL);
}

static ReplicaState state_of(const Rig *rig, int node)
{
    return store_health(rig->nodes[node].store).state;
}

// Founding

static void founds_only_when_all_its_nodes_are_up(void **state)
{
    Rig *rig = *state;
    rig_declare(rig, 3, 3);
    rig_start(rig, 2);
    rig_start(rig, 1);
    assert_int_equal(rig_put(rig, 2, "a", "1"), STORE_UNAVAILABLE);
    assert_contains(rig_text(rig), "not yet founded");
    assert_contains(rig_text(rig), "n3 does not answer");
    rig_start(rig, 3);
    assert_int_equal(rig_put(rig, 2, "a", "1"), STORE_OK);
    rig_await_state(rig, 3, REPLICA_COUNTING);
    assert_string_equal(store_health(rig->nodes[1].store).id, store_health(rig->nodes[3].store).id);
}

static void does_not_change_members_for_an_edited_file(void **state)
{
    Rig *rig = rig_found(state, 2, 1);
    rig_put(rig, 1, "a", "1");
    rig_stop(rig, 1);
    rig_stop(rig, 2);
    rig_set_holder(rig, 1, false);
    rig_set_holder(rig, 2, true);
    rig_start(rig, 1);
    rig_start(rig, 2);
    rig_await_state(rig, 2, REPLICA_SPARE);
    assert_int_equal(rig_get(rig, 2, "a"), STORE_OK);
}

static void follows_a_lone_store_node_that_was_wiped(void **state)
{
    Rig *rig = rig_found(state, 2, 1);
    rig_put(rig, 2, "a", "1");
    rig_wipe(rig, 1);
    rig_start(rig, 1);
    assert_int_equal(rig_put(rig, 2, "b", "2"), STORE_OK);
    assert_int_equal(rig_get(rig, 2, "a"), STORE_MISSING);
}

// Lost disks

static void does_not_count_a_wiped_disk_until_it_has_copied(void **state)
{
    Rig *rig = rig_found(state, 3, 3);
    rig_stop(rig, 3);
    rig_put_many(rig, 1, "r/", 1500);
    Hash unreached = rig_keep_noise(rig, 1, NULL, 1, 3 * CHUNK_BYTES);
    rig_stop(rig, 1);
    rig_wipe(rig, 2);
    rig_start(rig, 2);
    rig_start(rig, 3);
    rig_run_for(rig, 10000);
    assert_int_equal(state_of(rig, 2), REPLICA_COPYING);
    assert_int_equal(rig_get(rig, 3, "r/00000"), STORE_UNAVAILABLE);
    assert_contains(rig_text(rig), "n2 is still copying");

    rig_start(rig, 1);
    rig_await_state(rig, 2, REPLICA_COUNTING);
    rig_stop(rig, 1);
    assert_int_equal(rig_count_rows(rig, 2, "r"), 1500);
    assert_int_equal(rig_get_blob(rig, 3, unreached), STORE_OK);
}

static void recovers_one_of_two_members(void **state)
{
    Rig *rig = rig_found(state, 2, 2);
    rig_put(rig, 1, "a", "1");
    for (int node = 1; node <= 2; node++) {
        rig_wipe(rig, node);
        rig_start(rig, node);
        rig_await_state(rig, node, REPLICA_COUNTING);
    }
    assert_int_equal(rig_get(rig, 1, "a"), STORE_OK);
}

static bool let_n4_reach_only_n1(Rig *rig, int from, int to, const Message *message)
{
    return stop_repair(rig, from, to, message) && (from != 4 || to == 1);
}

static bool cut_off_n4(Rig *rig, int from, int to, const Message *message)
{
    (void)rig;
    (void)message;
    return from != 4 && to != 4;
}

static bool let_n4_reach_only_n2(Rig *rig, int from, int to, const Message *message)
{
    return stop_repair(rig, from, to, message) && (from != 4 || to == 2);
}

static void voids_the_acknowledgement_of_a_lost_disk(void **state)
{
    Rig *rig = rig_found(state, 4, 3);
    rig_put(rig, 4, "first", "1");
    rig->filter = let_n4_reach_only_n1;
    Result put = {0};
    store_put(rig->nodes[4].store, &(StoreRecord){.key = "second"}, result_take, &put);
    rig_run_for(rig, 1);
    assert_int_equal(rig_count_rows(rig, 1, "rsecond"), 1);

    rig->filter = cut_off_n4;
    rig_wipe(rig, 1);
    rig_start(rig, 1);
    rig_await_state(rig, 1, REPLICA_COUNTING);
    assert_false(put.has_come);

    // With the lost disk's word, n2's would make two; but only n2 has the record.
    rig->filter = let_n4_reach_only_n2;
    rig_await(rig, &put);
    assert_int_equal(rig_count_rows(rig, 2, "rsecond"), 1);
    assert_int_equal(put.status, STORE_UNAVAILABLE);
    buffer_release(&put.text);
}

// Reading and repair

static void writes_back_what_it_reads(void **state)
{
    Rig *rig = rig_found(state, 4, 3);
    rig_put(rig, 4, "first", "1");
    rig->filter = let_n4_reach_only_n1;
    assert_int_equal(rig_put(rig, 4, "half", "done"), STORE_UNAVAILABLE);
    rig_stop(rig, 3);
    rig_list(rig, 2, (StoreListing){.prefix = "h", .keys_only = true});
    assert_string_equal(rig_text(rig), "half=");
    rig_stop(rig, 1);
    rig_start(rig, 3);
    assert_int_equal(rig_get(rig, 3, "half"), STORE_OK);
    assert_string_equal(rig_text(rig), "half=done");
}

static void hides_what_a_lagging_member_has_not_yet_deleted(void **state)
{
    Rig *rig = rig_found(state, 3, 3);
    rig->filter = stop_repair;
    rig_put(rig, 1, "j/1/a", "1");
    rig_put(rig, 1, "j/2/a", "2");
    rig_stop(rig, 3);
    rig_delete(rig, 1, "j/1");
    rig_stop(rig, 1);
    rig_start(rig, 3);
    assert_int_equal(rig_count_rows(rig, 3, "r"), 2);
    rig_list(rig, 3, (StoreListing){.prefix = "j/", .limit = 1});
    assert_string_equal(rig_text(rig), "j/2/a=2");
    assert_int_equal(rig_get(rig, 3, "j/1/a"), STORE_DELETED);
}

static void repairs_what_is_reachable_and_then_rests(void **state)
{
    Rig *rig = rig_found(state, 3, 3);
    rig_put(rig, 1, "old/a", "1");
    rig_stop(rig, 3);
    rig_put_many(rig, 1, "r/", 1500);
    rig_delete(rig, 1, "old");
    rig_keep_noise(rig, 1, "kept", 1, 3 * CHUNK_BYTES);
    rig_keep_noise(rig, 1, NULL, 2, 1000);
    rig_start(rig, 3);
    rig_run_for(rig, 10000);
    assert_int_equal(rig_count_rows(rig, 3, "r"), 1501);
    assert_int_equal(rig_count_rows(rig, 3, "b"), 4);
    assert_int_equal(rig_count_rows(rig, 3, "w"), 0);

    const Rows *rows = &rig->nodes[3].store->replica->ledger.rows;
    uint64_t write_count = rows->write_count;
    rig->sent_bytes = 0;
    rig_run_for(rig, 10000);
    assert_in_range(rig->sent_bytes / 10 / 3, 1, 500);
    assert_int_equal(rows->write_count, write_count);
}

static void never_gives_out_a_damaged_copy_and_replaces_it(void **state)
{
    Rig *rig = rig_found(state, 3, 3);
    rig_put(rig, 1, "a", "1");
    rig_run_for(rig, 100);
    rig_damage(rig, 1, "ra");
    assert_int_equal(rig_get(rig, 1, "a"), STORE_OK);
    assert_string_equal(rig_text(rig), "a=1");
    rig_run_for(rig, 3000);
    rig_stop(rig, 3);
    assert_int_equal(rig_get(rig, 1, "a"), STORE_OK);
    assert_string_equal(rig_text(rig), "a=1");
}

// Disks

static bool always_full(Disk *disk)
{
    (void)disk;
    return true;
}

static void reads_and_deletes_on_a_full_disk(void **state)
{
    Rig *rig = rig_found(state, 1, 1);
    rig_put(rig, 1, "a", "1");
    Disk roomy = *rig->nodes[1].disk;
    rig->nodes[1].disk->is_full = always_full;
    assert_int_equal(rig_put(rig, 1, "b", "2"), STORE_UNAVAILABLE);
    assert_contains(rig_text(rig), "n1 has a full disk");
    StoreHealth health = store_health(rig->nodes[1].store);
    assert_contains(health.summary, "its disk is full");
    assert_int_equal(rig_get(rig, 1, "a"), STORE_OK);
    assert_int_equal(rig_delete(rig, 1, "a"), STORE_OK);
    *rig->nodes[1].disk = roomy;
    assert_int_equal(rig_put(rig, 1, "b", "2"), STORE_OK);
}

static void acknowledges_nothing_while_writes_fail_and_then_recovers(void **state)
{
    Rig *rig = rig_found(state, 1, 1);
    rig_put(rig, 1, "a", "1");
    struct rlimit before;
    getrlimit(RLIMIT_FSIZE, &before);
    signal(SIGXFSZ, SIG_IGN);
    setrlimit(RLIMIT_FSIZE, &(struct rlimit){1, before.rlim_max});
    StoreStatus status = rig_put(rig, 1, "b", "2");
    ReplicaState while_failing = state_of(rig, 1);
    setrlimit(RLIMIT_FSIZE, &before);
    assert_int_equal(status, STORE_UNAVAILABLE);
    assert_int_equal(while_failing, REPLICA_FAILED);
    assert_contains(rig_text(rig), "n1 has a failing disk");

    rig_await_state(rig, 1, REPLICA_COUNTING);
    assert_int_equal(rig_get(rig, 1, "a"), STORE_OK);
    assert_int_equal(rig_put(rig, 1, "b", "2"), STORE_OK);
}

static void refuses_a_store_that_is_in_use_or_of_a_newer_format(void **state)
{
    Rig *rig = rig_found(state, 1, 1);
    const char *folder = rig->nodes[1].folder.data;
    assert_null(rocks_disk_open(folder, &rig->error));
    assert_contains(rig->error.message, "is in use by another flexm");

    rig_wipe(rig, 1);
    Buffer path = {0};
    buffer_format(&path, "%s/format", folder);
    assert_true(folder_make(folder, &rig->error));
    assert_true(file_write(path.data, bytes_of_string("FLEX tertiary store, format 2\n"), 0666,
                           &rig->error));
    assert_null(rocks_disk_open(folder, &rig->error));
    assert_contains(rig->error.message, "has format 2");
    // Only the format file is there, so nothing else was made.
    assert_int_equal(remove(path.data), 0);
    assert_int_equal(remove(folder), 0);
    buffer_release(&path);
}

// Peers

static bool receive(Rig *rig, const View *view, Request *request)
{
    WireView wire;
    Message message = FLEX__STORE__MESSAGE__INIT;
    message.view = view_to_wire(view, &wire);
    message.request = request;
    Buffer packed = {0};
    packing_append(&packed, &message.base);
    bool is_taken = store_receive(rig->nodes[1].store, "n2", buffer_bytes(&packed), rig->now_ms);
    buffer_release(&packed);
    return is_taken;
}

static void drops_malformed_messages(void **state)
{
    Rig *rig = rig_found(state, 2, 2);
    View view = rig->nodes[1].store->view;
    Arena arena = {0};
    Entry entry =
        entry_make(&arena, SPACE_RECORDS, bytes_of_string("a"), (Bytes){"1", 1}, (Bytes){0});
    Request write = REQUEST(WRITE, .n_entries = 1, .entries = (Entry *[]){&entry});
    assert_false(
        store_receive(rig->nodes[1].store, "n2", bytes_of_string("\xff\xff"), rig->now_ms));
    entry.value = binary_of_string("2");
    assert_false(receive(rig, &view, &write));
    entry.value = binary_of_string("1");

    View other = view;
    other.members[1].name.text[1] = '9';
    assert_false(receive(rig, &other, &write));
    other = view;
    other.store_id++;
    assert_true(receive(rig, &other, &write));
    assert_int_equal(rig_count_rows(rig, 1, "r"), 0);
    assert_true(receive(rig, &view, &write));
    assert_int_equal(rig_count_rows(rig, 1, "r"), 1);
    arena_release(&arena);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        RIG_TEST(founds_only_when_all_its_nodes_are_up),
        RIG_TEST(does_not_change_members_for_an_edited_file),
        RIG_TEST(follows_a_lone_store_node_that_was_wiped),
        RIG_TEST(does_not_count_a_wiped_disk_until_it_has_copied),
        RIG_TEST(recovers_one_of_two_members),
        RIG_TEST(voids_the_acknowledgement_of_a_lost_disk),
        RIG_TEST(writes_back_what_it_reads),
        RIG_TEST(hides_what_a_lagging_member_has_not_yet_deleted),
        RIG_TEST(repairs_what_is_reachable_and_then_rests),
        RIG_TEST(never_gives_out_a_damaged_copy_and_replaces_it),
        RIG_TEST(reads_and_deletes_on_a_full_disk),
        RIG_TEST(acknowledges_nothing_while_writes_fail_and_then_recovers),
        RIG_TEST(refuses_a_store_that_is_in_use_or_of_a_newer_format),
        RIG_TEST(drops_malformed_messages),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
