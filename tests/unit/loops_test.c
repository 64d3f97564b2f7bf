// The loops of each topology: worked examples, then properties over random deaths.
#include <setjmp.h>
#include <stdarg.h>
#include <stddef.h>
#include <stdlib.h>

#include <cmocka.h>

#include "topology/loops.h"
#include "topology/tetrahedron.h"

enum { MOST_NODES = 1000 };

// Checks all loops, written as "parent:member,member" with nodes numbered from 1, and "=" for a
// bridge. `deaths` has an "x" for each dead node.
static void expect_loops(Topology topology, const char *deaths, const char *expected)
{
    Cluster *cluster = cluster_new_numbered(topology, (uint32_t)strlen(deaths));
    bool alive[MOST_NODES];
    for (NodeIndex node = 0; node < cluster->node_count; node++)
        alive[node] = deaths[node] != 'x';
    Loops *loops = loops_new(cluster);
    loops_update(loops, alive);

    Buffer text = {0};
    for (LoopId id = 0; id < loops_id_limit(loops); id++) {
        const Loop *loop = loops_find(loops, id);
        if (!loop)
            continue;
        buffer_append_string(&text, text.length ? " " : "");
        if (loop->parent != NO_NODE)
            buffer_format(&text, "%u%s", loop->parent + 1, loop->is_bridge ? "=" : ":");
        for (uint32_t i = 0; i < loop->member_count; i++)
            buffer_format(&text, "%s%u", i ? "," : "", loop->members[i] + 1);
    }
    assert_string_equal(buffer_string(&text), expected);
    buffer_release(&text);
    loops_destroy(loops);
    cluster_destroy(cluster);
}

static void a_democracy_passes_over_the_dead(void **state)
{
    (void)state;
    expect_loops(TOPOLOGY_DEMOCRATIC, "....", "1,2,3,4");
    expect_loops(TOPOLOGY_DEMOCRATIC, "x.x.", "2,4");
    expect_loops(TOPOLOGY_DEMOCRATIC, "xx", "");
}

static void orphans_attach_to_the_nearest_live_ancestor(void **state)
{
    (void)state;
    expect_loops(TOPOLOGY_HIERARCHICAL, "........", "1 1:2,3,4 2:5,6,7 3:8");
    expect_loops(TOPOLOGY_HIERARCHICAL, ".x......", "1 1:3,4,5,6,7 3:8");
    expect_loops(TOPOLOGY_HIERARCHICAL, "x.......", "2,3,4 2:5,6,7 3:8");
    expect_loops(TOPOLOGY_HIERARCHICAL, "xx......", "3,4,5,6,7 3:8");
}

static void a_tetrahedron_bridges_only_what_is_cut_off(void **state)
{
    (void)state;
    expect_loops(TOPOLOGY_TETRAHEDRAL, "..........", "1 1:2,3,4 2:5,6,7 3:6,8,9 4:7,9,10");
    expect_loops(TOPOLOGY_TETRAHEDRAL, "......", "1 1:2,3,4 2:5,6 3:6");
    expect_loops(TOPOLOGY_TETRAHEDRAL, "x.........", "2 2,3,4 2:5,6,7 3:6,8,9 4:7,9,10");
    expect_loops(TOPOLOGY_TETRAHEDRAL, ".xxx......", "1 5,6,7 6,8,9 7,9,10 1=5");
    expect_loops(TOPOLOGY_TETRAHEDRAL, "xxxx.xx.x.", "5 5 8 10 5=8 8=10");
}

static void places_and_indexes_agree(void **state)
{
    (void)state;
    TetrahedronPlace place = TETRAHEDRON_APEX;
    for (NodeIndex node = 0; node < CLUSTER_NODE_LIMIT; node++, place = tetrahedron_next(place)) {
        assert_int_equal(tetrahedron_node(place), node);
        assert_int_equal(tetrahedron_node(tetrahedron_place(node)), node);
        for (int axis = 0; axis < TETRAHEDRON_AXES; axis++) {
            TetrahedronPlace son = tetrahedron_place(tetrahedron_son(place, axis));
            assert_int_equal(tetrahedron_parent(son, axis), node);
        }
    }
}

typedef struct {
    const Loops *loops;
    const bool *alive;
    bool reached[MOST_NODES];
} Walk;

// Moves only as a notice may: round a loop, up to its parent, or down into one.
static void walk_from(Walk *walk, NodeIndex node)
{
    assert_true(walk->alive[node]);
    if (walk->reached[node])
        return;
    walk->reached[node] = true;
    LoopList own = loops_of_member(walk->loops, node);
    for (uint32_t i = 0; i < own.count; i++) {
        const Loop *loop = own.loops[i];
        assert_ptr_equal(loops_find(walk->loops, loop->id), loop);
        assert_int_equal(loop_previous(loop, loop_next(loop, node)), node);
        walk_from(walk, loop_next(loop, node));
        if (loop->parent != NO_NODE)
            walk_from(walk, loop->parent);
    }
    LoopList below = loops_of_parent(walk->loops, node);
    for (uint32_t i = 0; i < below.count; i++)
        walk_from(walk, loop_next(below.loops[i], node));
}

static void check_none_is_stranded(const Cluster *cluster, Loops *loops, const bool *alive,
                                   NodeIndex start)
{
    loops_update(loops, alive);
    Walk walk = {loops, alive, {0}};
    for (uint32_t i = 0; i < cluster->node_count; i++) {
        NodeIndex node = (start + i) % cluster->node_count;
        if (alive[node]) {
            walk_from(&walk, node);
            break;
        }
    }
    for (NodeIndex node = 0; node < cluster->node_count; node++) {
        assert_int_equal(walk.reached[node], alive[node]);
        assert_int_equal(loops_of_member(loops, node).count > 0, alive[node]);
        assert_true(alive[node] || loops_of_parent(loops, node).count == 0);
    }
}

static void no_set_of_deaths_strands_a_node_of_a_small_cluster(void **state)
{
    (void)state;
    for (int topology = 0; TOPOLOGY_NAMES[topology]; topology++) {
        for (uint32_t count = 1; count <= 14; count++) {
            Cluster *cluster = cluster_new_numbered(topology, count);
            Loops *loops = loops_new(cluster);
            for (uint32_t set = 0; set < 1U << count; set++) {
                bool alive[MOST_NODES] = {0};
                for (NodeIndex node = 0; node < count; node++)
                    alive[node] = set >> node & 1;
                check_none_is_stranded(cluster, loops, alive, set % count);
            }
            loops_destroy(loops);
            cluster_destroy(cluster);
        }
    }
}

static uint32_t draw_below(unsigned short *seed, uint32_t limit)
{
    return (uint32_t)(erand48(seed) * limit);
}

// Any forest, with parents both before and after their sons in the file.
static void grow_forest(Cluster *cluster, unsigned short *seed)
{
    NodeIndex order[MOST_NODES] = {0};
    uint32_t reach = 1 + draw_below(seed, cluster->node_count);
    for (NodeIndex node = 0; node < cluster->node_count; node++) {
        uint32_t swap = draw_below(seed, node + 1);
        order[node] = order[swap];
        order[swap] = node;
    }
    for (uint32_t i = 0; i < cluster->node_count; i++) {
        uint32_t back = 1 + draw_below(seed, reach);
        cluster->nodes[order[i]].parent = back <= i ? order[i - back] : NO_NODE;
    }
}

static void check_parents_are_nearest(const Cluster *cluster, const Loops *loops, const bool *alive)
{
    for (NodeIndex node = 0; node < cluster->node_count; node++) {
        NodeIndex ancestor = cluster->nodes[node].parent;
        while (ancestor != NO_NODE && !alive[ancestor])
            ancestor = cluster->nodes[ancestor].parent;
        LoopList own = loops_of_member(loops, node);
        assert_int_equal(own.count, alive[node]);
        if (own.count)
            assert_int_equal(own.loops[0]->parent, ancestor);
    }
}

static void random_deaths_strand_no_node_of_a_large_cluster(void **state)
{
    (void)state;
    unsigned short seed[3] = {1, 9, 69};
    for (int trial = 0; trial < 1500; trial++) {
        uint32_t count = 1 + draw_below(seed, trial % 10 ? 60 : MOST_NODES);
        Cluster *cluster = cluster_new_numbered(trial % 3, count);
        if (cluster->topology == TOPOLOGY_HIERARCHICAL)
            grow_forest(cluster, seed);
        uint32_t percent_alive = draw_below(seed, 101);
        bool alive[MOST_NODES] = {0};
        for (NodeIndex node = 0; node < count; node++)
            alive[node] = draw_below(seed, 100) < percent_alive;

        Loops *loops = loops_new(cluster);
        check_none_is_stranded(cluster, loops, alive, draw_below(seed, count));
        if (cluster->topology != TOPOLOGY_TETRAHEDRAL)
            check_parents_are_nearest(cluster, loops, alive);
        loops_destroy(loops);
        cluster_destroy(cluster);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_democracy_passes_over_the_dead),
        cmocka_unit_test(orphans_attach_to_the_nearest_live_ancestor),
        cmocka_unit_test(a_tetrahedron_bridges_only_what_is_cut_off),
        cmocka_unit_test(places_and_indexes_agree),
        cmocka_unit_test(no_set_of_deaths_strands_a_node_of_a_small_cluster),
        cmocka_unit_test(random_deaths_strand_no_node_of_a_large_cluster),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
