// The limits of control groups, read from folders laid out as the kernel's are.
#include <setjmp.h>
#include <stdarg.h>
#include <stddef.h>
#include <stdint.h>

#include <cmocka.h>
#include <ftw.h>
#include <math.h>
#include <sched.h>
#include <stdio.h>
#include <stdlib.h>
#include <unistd.h>

#include "common/file.h"
#include "node/daemon/capacity.h"

static char folder[sizeof "/tmp/flexm-capacity-XXXXXX"];

static int enter_new_folder(void **state)
{
    (void)state;
    snprintf(folder, sizeof folder, "/tmp/flexm-capacity-XXXXXX");
    return mkdtemp(folder) ? chdir(folder) : -1;
}

static int remove_entry(const char *path, const struct stat *status, int kind, struct FTW *place)
{
    (void)status, (void)kind, (void)place;
    return remove(path);
}

static int remove_folder(void **state)
{
    (void)state;
    return nftw(folder, remove_entry, 8, FTW_DEPTH | FTW_PHYS);
}

static void put(const char *parent, const char *name, const char *contents)
{
    Error error;
    Buffer path = {0};
    buffer_format(&path, "%s/%s", parent, name);
    assert_true(folder_make(parent, &error));
    assert_true(file_write(path.data, bytes_of_string(contents), 0600, &error));
    buffer_release(&path);
}

static void version_2_takes_the_tightest_ancestor(void **state)
{
    (void)state;
    put(".", "membership", "0::/slice/job\n");
    put("groups/slice", "cpu.max", "150000 100000\n");
    put("groups/slice", "memory.max", "max\n");
    put("groups/slice/job", "cpu.max", "max 100000\n");
    put("groups/slice/job", "memory.max", "536870912\n");
    GroupLimits limits = capacity_group_limits("membership", "groups");
    assert_true(limits.processors == 1.5);
    assert_true(limits.memory_bytes == 536870912);

    put("groups/slice", "memory.high", "268435456\n");
    assert_true(capacity_group_limits("membership", "groups").memory_bytes == 268435456);
}

static void version_1_in_a_container_has_its_group_at_the_root(void **state)
{
    (void)state;
    put(".", "membership", "5:memory:/docker/abc\n4:cpu,cpuacct:/docker/abc\n3:cpuset:/\n");
    put("groups/cpu,cpuacct", "cpu.cfs_quota_us", "200000\n");
    put("groups/cpu,cpuacct", "cpu.cfs_period_us", "50000\n");
    put("groups/memory", "memory.limit_in_bytes", "1073741824\n");
    GroupLimits limits = capacity_group_limits("membership", "groups");
    assert_true(limits.processors == 4);
    assert_true(limits.memory_bytes == 1073741824);
}

static void no_limit_is_infinite(void **state)
{
    (void)state;
    put(".", "membership", "1:cpu:/\n");
    put("groups/cpu", "cpu.cfs_quota_us", "-1\n");
    put("groups/cpu", "cpu.cfs_period_us", "100000\n");
    assert_true(isinf(capacity_group_limits("membership", "groups").processors));
    assert_true(isinf(capacity_group_limits("missing", "groups").memory_bytes));
}

static void the_affinity_mask_bounds_the_processors(void **state)
{
    (void)state;
    cpu_set_t one;
    CPU_ZERO(&one);
    CPU_SET(sched_getcpu(), &one);
    assert_int_equal(sched_setaffinity(0, sizeof one, &one), 0);
    assert_int_equal(capacity_processors(), 1);
}

#define IN_FOLDER(test) cmocka_unit_test_setup_teardown(test, enter_new_folder, remove_folder)

int main(void)
{
    const struct CMUnitTest tests[] = {
        IN_FOLDER(version_2_takes_the_tightest_ancestor),
        IN_FOLDER(version_1_in_a_container_has_its_group_at_the_root),
        IN_FOLDER(no_limit_is_infinite),
        cmocka_unit_test(the_affinity_mask_bounds_the_processors),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
