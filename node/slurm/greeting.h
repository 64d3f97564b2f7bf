// What a host of an allocation says of itself, as one line that srun carries to the launcher. It
// holds nothing secret.
#pragma once

#include "topology/cluster.h"

typedef struct {
    unsigned index;                          // The host's place in the allocation.
    char slurm_name[ADDRESS_HOST_LIMIT + 1]; // As sinfo lists it.
    Address address;                         // By the host's own name for itself.
    unsigned workers;
    uint64_t memory_bytes; // For its models.
    Key key;
} Greeting;

// The host's Slurm name, if a node may have that.
void greeting_node_name(const Greeting *self, char name[CLUSTER_NAME_LIMIT + 1]);

void greeting_format(const Greeting *self, Buffer *line);

// False for any other line, such as one from the site's task prolog.
bool greeting_parse(Bytes line, Greeting *self);

// The shell that runs a node prints this, the host's index and the exit status when the node ends.
#define FAREWELL_WORD "flexm-ended"

bool farewell_parse(Bytes line, unsigned *index, int *exit_status);
