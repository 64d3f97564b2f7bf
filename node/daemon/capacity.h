// How much of this host the process may use, given its affinity mask and its control groups.
#pragma once

#include <stdint.h>

// At least 1.
unsigned capacity_processors(void);

uint64_t capacity_memory_bytes(void);

// The part of some memory that models may hold together. The rest is for the program itself.
uint64_t capacity_share_for_models(uint64_t memory_bytes);

// Each is infinite where no group sets a limit.
typedef struct {
    double processors;
    double memory_bytes;
} GroupLimits;

// `membership` is a file like /proc/self/cgroup, and `mount` a folder like /sys/fs/cgroup.
GroupLimits capacity_group_limits(const char *membership, const char *mount);
