// A cluster that lasts for one run, on the hosts of the Slurm allocation that this process is in.
//
// srun starts a node on each host. Each makes its own key, takes a free port, and prints a
// greeting. The launcher makes a cluster file of the greetings and sends it to every node's
// standard input, and the end of that input stops them. So no secret key leaves its process, no
// file is written, and no node outlives the launcher, even one that is killed outright.
#pragma once

#include "common/error.h"
#include "common/log.h"

typedef struct {
    unsigned worker_limit; // For each host; 0 for none.
    bool (*is_interrupted)(void);
} AllocationOptions;

typedef struct Allocation Allocation;

// Returns once the cluster can take a job.
Allocation *allocation_start(const AllocationOptions *options, Error *error);

// Accepts NULL.
void allocation_stop(Allocation *self);

// Paths that only this process can open.
const char *allocation_cluster_file(const Allocation *self);
const char *allocation_key_file(const Allocation *self);

// Never waits. Fails if so many nodes have ended that no job can finish.
bool allocation_check(Allocation *self, Error *error);

// The other side: runs one host's node, as a task of srun's.
Status allocation_serve_host(LogLevel log_level);
