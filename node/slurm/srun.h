// Slurm's own programs and variables.
#pragma once

#include <stdint.h>
#include <sys/types.h>

#include "common/buffer.h"
#include "common/error.h"
#include "topology/address.h"

// The whole number that opens one of Slurm's variables, or 0.
uint64_t slurm_number(const char *variable);

// Replaces the host in `address` with the NodeAddr that `listing` gives for that Slurm name, if
// any.
void slurm_find_address(const Buffer *listing, const char *name, Address *address);

// Appends what scontrol says of the allotted hosts; nothing where the site hides that.
void slurm_list_hosts(Buffer *listing);

// A step that runs `flexm slurm-node` once on each allotted host.
typedef struct Srun Srun;

Srun *srun_start(unsigned host_count, Error *error);

// Ends the nodes' input, which stops them, and waits until Slurm has seen them go. Accepts NULL.
void srun_stop(Srun *self);

// Sends to the standard input of every node.
void srun_send(Srun *self, Bytes bytes);

typedef enum { SRUN_LINE, SRUN_QUIET, SRUN_ENDED } SrunEvent;

// Takes a line from some node's standard output. It lasts until the next call.
SrunEvent srun_next(Srun *self, int timeout_ms, Bytes *line);
