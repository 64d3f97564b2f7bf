#include "node/daemon/survey.h"

#include <stdlib.h>

#include "common/memory.h"
#include "node/daemon/waiting.h"
#include "proto/packing.h"
#include "tertiary-store/store.h"

enum { ANSWER_PATIENCE_MS = 2500, HASTY_PATIENCE_MS = 250 };

Survey *survey_new(const ConnectionOptions *options, Error *error)
{
    Connection *connection = connection_new(options, error);
    if (!connection)
        return NULL;
    Survey *self = memory_new(1, sizeof *self);
    self->connection = connection;
    self->cluster = connection_cluster(connection);
    self->replies = memory_new(self->cluster->node_count, sizeof(Flex__StatusReply *));
    self->is_awaited = memory_new(self->cluster->node_count, sizeof *self->is_awaited);
    return self;
}

static void forget_replies(Survey *self)
{
    for (NodeIndex node = 0; node < self->cluster->node_count; node++) {
        if (self->replies[node])
            flex__status_reply__free_unpacked(self->replies[node], NULL);
        self->replies[node] = NULL;
    }
}

void survey_destroy(Survey *self)
{
    if (!self)
        return;
    forget_replies(self);
    connection_destroy(self->connection);
    free(self->replies);
    free(self->is_awaited);
    free(self);
}

static void hear(void *context, NodeIndex node, const Message *message)
{
    Survey *self = context;
    if (!self->is_awaited[node] || (message && message->call != self->round))
        return;
    self->is_awaited[node] = false;
    if (message)
        self->replies[node] = flex__status_reply__unpack(NULL, message->body.length,
                                                         (const uint8_t *)message->body.data);
}

static bool awaits_any(const Survey *self)
{
    return memchr(self->is_awaited, true, self->cluster->node_count) != NULL;
}

static bool awaits_only_the_dead(const Survey *self)
{
    for (NodeIndex node = 0; node < self->cluster->node_count; node++) {
        if (self->is_awaited[node] && !survey_is_bridged_over(self, node))
            return false;
    }
    return true;
}

size_t survey_take(Survey *self)
{
    Peers *peers = connection_peers(self->connection);
    forget_replies(self);
    const Message question = {.channel = CHANNEL_STATUS, .call = ++self->round};
    for (NodeIndex node = 0; node < self->cluster->node_count; node++)
        self->is_awaited[node] = peers_send(peers, node, question);

    uint64_t asked_ms = clock_now_ms();
    uint64_t deadline_ms = asked_ms + ANSWER_PATIENCE_MS;
    while (awaits_any(self) && clock_now_ms() < deadline_ms) {
        peers_wait(peers, deadline_ms);
        peers_gather(peers, hear, self);
        if (self->is_hasty && awaits_only_the_dead(self))
            deadline_ms = asked_ms + HASTY_PATIENCE_MS;
    }
    size_t count = 0;
    for (NodeIndex node = 0; node < self->cluster->node_count; node++)
        count += self->replies[node] != NULL;
    return count;
}

const char *survey_trouble(const Survey *self, NodeIndex node)
{
    return peers_trouble_text(connection_peers(self->connection), node);
}

bool survey_is_bridged_over(const Survey *self, NodeIndex node)
{
    for (NodeIndex witness = 0; witness < self->cluster->node_count; witness++) {
        const Flex__StatusReply *reply = self->replies[witness];
        for (size_t i = 0; reply && i < reply->n_bridged_over; i++) {
            if (bytes_are(bytes_of_binary(reply->bridged_over[i]), self->cluster->nodes[node].name))
                return true;
        }
    }
    return false;
}

bool survey_has_other_file(const Survey *self, NodeIndex node)
{
    const Flex__StatusReply *reply = self->replies[node];
    if (!reply)
        return false;
    if (reply->n_listed_nodes != self->cluster->node_count)
        return true;
    for (size_t i = 0; i < reply->n_listed_nodes; i++) {
        if (!bytes_are(bytes_of_binary(reply->listed_nodes[i]), self->cluster->nodes[i].name))
            return true;
    }
    return false;
}

void survey_list_faults(const Survey *self, Buffer *faults)
{
    for (NodeIndex index = 0; index < self->cluster->node_count; index++) {
        const ClusterNode *node = &self->cluster->nodes[index];
        const Flex__StatusReply *reply = self->replies[index];
        if (!reply)
            buffer_format(faults, "\n  %s at %s: %s", node->name, address_text(&node->address).text,
                          survey_trouble(self, index));
        else if (reply->is_leaving)
            buffer_format(faults, "\n  %s is stopping", node->name);
        else if (node->store && reply->store_state != REPLICA_COUNTING)
            buffer_format(faults, "\n  %s does not count toward the store's majority: %.*s",
                          node->name, BYTES_FORMAT(bytes_of_binary(reply->store_summary)));
        else if (survey_is_bridged_over(self, index))
            buffer_format(faults, "\n  %s answers here, but another node cannot hear it",
                          node->name);
    }
}

uint64_t status_reply_count(const Flex__StatusReply *reply, const char *name)
{
    for (size_t i = 0; i < reply->n_counts; i++) {
        if (bytes_are(bytes_of_binary(reply->counts[i]->name), name))
            return reply->counts[i]->value;
    }
    return 0;
}
