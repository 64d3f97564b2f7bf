// What each node of a cluster says of itself, when asked directly.
#pragma once

#include "node/daemon/connection.h"
#include "proto/client.pb-c.h"

typedef struct {
    Connection *connection;
    const Cluster *cluster;
    Flex__StatusReply **replies; // For each node; NULL if it did not answer.
    bool *is_awaited;
    uint64_t round;
    bool is_hasty; // Waits only a moment for nodes that the others hold to be dead.
} Survey;

Survey *survey_new(const ConnectionOptions *options, Error *error);
void survey_destroy(Survey *self);

// Asks every node, and waits a few seconds at most. Gives the number that answered.
size_t survey_take(Survey *self);

// Why the node did not answer.
const char *survey_trouble(const Survey *self, NodeIndex node);

// Appends what keeps the cluster from being whole, a line to each fault, or nothing. It is whole
// when every node answers, none is bridged over, and every store node counts toward a majority.
void survey_list_faults(const Survey *self, Buffer *faults);

// Whether some node that answered holds this one to be dead.
bool survey_is_bridged_over(const Survey *self, NodeIndex node);

// Whether the node answered, but from a file that lists other nodes than ours.
bool survey_has_other_file(const Survey *self, NodeIndex node);

uint64_t status_reply_count(const Flex__StatusReply *reply, const char *name);
