// The bounded table of a node's clients.
#include <setjmp.h>
#include <stdarg.h>
#include <stddef.h>
#include <stdint.h>

#include <cmocka.h>

#include "node/daemon/visitors.h"

static ClientId greet(Visitors *visitors, const char *user, uint32_t route, uint64_t now_ms)
{
    Arrival arrival = {.caller = {user, false}, .route = {.length = sizeof route}};
    memcpy(arrival.route.bytes, &route, sizeof route);
    return visitors_greet(visitors, &arrival, now_ms);
}

static void a_number_belongs_to_one_connection_of_one_user(void **state)
{
    (void)state;
    Visitors visitors = {0};
    ClientId first = greet(&visitors, "ann", 1, 10);
    assert_int_equal(greet(&visitors, "ann", 1, 11), first);
    assert_int_not_equal(greet(&visitors, "ann", 2, 12), first);
    assert_int_not_equal(greet(&visitors, "bo", 1, 13), first);
    visitors_forget(&visitors, first);
    assert_int_not_equal(greet(&visitors, "bo", 3, 14), first);
    assert_null(visitors_route(&visitors, first));
    visitors_release(&visitors);
}

static void the_longest_silent_makes_room(void **state)
{
    (void)state;
    Visitors visitors = {0};
    ClientId talker = greet(&visitors, "ann", 0, 1);
    ClientId silent = greet(&visitors, "ann", 1, 2);
    for (uint32_t route = 2; route < 3 * VISITOR_LIMIT; route++) {
        greet(&visitors, "ann", 0, route + 1);
        greet(&visitors, "bo", route, route + 1);
    }
    assert_int_equal(visitors.count, VISITOR_LIMIT);
    assert_non_null(visitors_route(&visitors, talker));
    assert_null(visitors_route(&visitors, silent));
    visitors_release(&visitors);
}

static void a_user_whose_key_changes_is_sent_nothing_more(void **state)
{
    (void)state;
    Cluster *before = cluster_new("county", TOPOLOGY_DEMOCRATIC);
    Cluster *after = cluster_new("county", TOPOLOGY_DEMOCRATIC);
    cluster_add_user(before, "ann");
    cluster_add_user(before, "bo");
    cluster_add_user(before, "cy");
    cluster_add_user(after, "ann");
    cluster_add_user(after, "bo")->key.bytes[0] = 1;

    Visitors visitors = {0};
    ClientId kept = greet(&visitors, "ann", 1, 1);
    ClientId changed = greet(&visitors, "bo", 2, 1);
    ClientId removed = greet(&visitors, "cy", 3, 1);
    visitors_reload(&visitors, before, after);
    assert_non_null(visitors_route(&visitors, kept));
    assert_null(visitors_route(&visitors, changed));
    assert_null(visitors_route(&visitors, removed));
    visitors_release(&visitors);
    cluster_destroy(before);
    cluster_destroy(after);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_number_belongs_to_one_connection_of_one_user),
        cmocka_unit_test(the_longest_silent_makes_room),
        cmocka_unit_test(a_user_whose_key_changes_is_sent_nothing_more),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
