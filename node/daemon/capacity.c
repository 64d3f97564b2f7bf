#include "node/daemon/capacity.h"

#include <math.h>
#include <sched.h>
#include <stdio.h>
#include <stdlib.h>
#include <unistd.h>

#include "common/buffer.h"

enum { PROCESSOR_LIMIT = 8192, MODELS_MEMORY_PERCENT = 75 };

// Reads the one or two numbers of a control file. "max", -1 and no file all give infinity.
static double read_limit(const char *folder, const char *name, double *second)
{
    Buffer path = {0};
    buffer_format(&path, "%s/%s", folder, name);
    FILE *file = fopen(path.data, "re");
    buffer_release(&path);
    if (!file)
        return INFINITY;
    char line[64];
    char *rest = line;
    double limit = fgets(line, sizeof line, file) ? strtod(line, &rest) : 0;
    fclose(file);
    if (limit <= 0)
        return INFINITY;
    if (second)
        *second = strtod(rest, NULL);
    return limit;
}

static void limit_processors(GroupLimits *limits, double quota, double period)
{
    if (isfinite(quota) && isfinite(period) && period > 0)
        limits->processors = fmin(limits->processors, quota / period);
}

static void read_group(const char *controllers, const char *folder, GroupLimits *limits)
{
    double memory_bytes = INFINITY;
    if (controllers[0] == '\0') { // Version 2.
        double period = 0;
        double quota = read_limit(folder, "cpu.max", &period);
        limit_processors(limits, quota, period);
        // Past memory.high a group is not killed, but is slowed almost to a halt.
        memory_bytes =
            fmin(read_limit(folder, "memory.max", NULL), read_limit(folder, "memory.high", NULL));
    } else if (strstr(controllers, "memory")) {
        memory_bytes = read_limit(folder, "memory.limit_in_bytes", NULL);
    } else if (strstr(controllers, "cpu")) {
        limit_processors(limits, read_limit(folder, "cpu.cfs_quota_us", NULL),
                         read_limit(folder, "cpu.cfs_period_us", NULL));
    }
    limits->memory_bytes = fmin(limits->memory_bytes, memory_bytes);
}

// A group is bound by all its ancestors. In a container, only the last of these folders may exist.
static void read_lineage(const char *mount, const char *controllers, const char *group,
                         GroupLimits *limits)
{
    Buffer folder = {0};
    buffer_format(&folder, "%s/%s", mount, controllers);
    size_t root_length = folder.length;
    buffer_append_string(&folder, strcmp(group, "/") == 0 ? "" : group);
    for (;;) {
        read_group(controllers, folder.data, limits);
        const char *slash = strrchr(folder.data + root_length, '/');
        if (!slash)
            break;
        buffer_truncate(&folder, (size_t)(slash - folder.data));
    }
    buffer_release(&folder);
}

GroupLimits capacity_group_limits(const char *membership, const char *mount)
{
    GroupLimits limits = {INFINITY, INFINITY};
    FILE *file = fopen(membership, "re");
    if (!file)
        return limits;
    char line[4096];
    while (fgets(line, sizeof line, file)) {
        char *rest = line; // "ID:CONTROLLERS:GROUP"
        strsep(&rest, ":");
        const char *controllers = strsep(&rest, ":");
        const char *group = strsep(&rest, "\n");
        if (group)
            read_lineage(mount, controllers, group, &limits);
    }
    fclose(file);
    return limits;
}

static GroupLimits own_limits(void)
{
    return capacity_group_limits("/proc/self/cgroup", "/sys/fs/cgroup");
}

unsigned capacity_processors(void)
{
    cpu_set_t mask[PROCESSOR_LIMIT / CPU_SETSIZE];
    double count = sched_getaffinity(0, sizeof mask, mask) == 0
                       ? CPU_COUNT_S(sizeof mask, mask)
                       : (double)sysconf(_SC_NPROCESSORS_ONLN);
    return (unsigned)fmax(1, fmin(count, ceil(own_limits().processors)));
}

uint64_t capacity_memory_bytes(void)
{
    double physical = (double)sysconf(_SC_PHYS_PAGES) * (double)sysconf(_SC_PAGESIZE);
    return (uint64_t)fmin(physical, own_limits().memory_bytes);
}

uint64_t capacity_share_for_models(uint64_t memory_bytes)
{
    return memory_bytes / 100 * MODELS_MEMORY_PERCENT;
}
