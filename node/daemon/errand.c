#include "node/daemon/errand.h"

#include <stdlib.h>

#include "common/memory.h"
#include "node/daemon/capacity.h"
#include "node/daemon/connection.h"
#include "node/daemon/local_node.h"
#include "node/daemon/seed.h"

struct Errand {
    Client *client;
    // Exactly one of these two.
    LocalNode *local_node;
    Connection *connection;
    InputFinder *find_input;
    void *input_context;
};

static void send_message(void *context, NodeIndex node, Bytes message)
{
    Errand *self = context;
    if (self->local_node)
        local_node_send(self->local_node, message);
    else
        peers_send(connection_peers(self->connection), node, (Message){CHANNEL_JOBS, 0, message});
}

static InputAnswer find_input(void *context, const char *name, Buffer *contents)
{
    Errand *self = context;
    if (self->find_input)
        return self->find_input(self->input_context, name, contents);
    buffer_append_string(contents, "the job's client has no files to give");
    return INPUT_REFUSED;
}

static bool has_input(void *context, const char *name, Buffer *contents)
{
    return find_input(context, name, contents) == INPUT_READY;
}

static bool reach_node(Errand *self, const SessionOptions *options, ClientOptions *client,
                       Error *error)
{
    if (!options->cluster_file) {
        unsigned workers = options->workers ? options->workers : capacity_processors();
        self->local_node = local_node_new(workers, find_input, self, error);
        if (!self->local_node)
            return false;
        client->cluster = local_node_cluster(self->local_node);
        return true;
    }
    const ConnectionOptions wanted = {options->cluster_file, options->key_file, options->via};
    self->connection = connection_open(&wanted, error);
    if (!self->connection)
        return false;
    client->cluster = connection_cluster(self->connection);
    client->via =
        cluster_find_node(client->cluster, bytes_of_string(connection_node(self->connection)));
    return true;
}

Errand *errand_new(const SessionOptions *options, Error *error)
{
    Errand *self = memory_new(1, sizeof *self);
    self->find_input = options->find_input;
    self->input_context = options->input_context;
    ClientOptions client = {.context = self, .send = send_message, .find_input = has_input};
    if (!reach_node(self, options, &client, error)) {
        free(self);
        return NULL;
    }
    client.seed = fresh_seed();
    self->client = client_new(&client, clock_now_ms());
    return self;
}

void errand_destroy(Errand *self)
{
    if (!self)
        return;
    client_destroy(self->client);
    local_node_destroy(self->local_node);
    connection_destroy(self->connection);
    free(self);
}

Client *errand_client(const Errand *self)
{
    return self->client;
}

static void hear(void *context, NodeIndex node, const Message *message)
{
    Errand *self = context;
    if (!message)
        client_node_unreachable(self->client, node, clock_now_ms());
    else if (message->channel == CHANNEL_JOBS)
        client_receive(self->client, node, message->body, clock_now_ms());
}

static Wakening exchange_with_cluster(Errand *self, uint64_t deadline_ms, Error *error)
{
    Peers *peers = connection_peers(self->connection);
    bool is_undisturbed = peers_wait(peers, deadline_ms);
    peers_gather(peers, hear, self);
    if (connection_is_shut_out(self->connection)) {
        connection_explain(self->connection, error);
        return WAKENING_FAILED;
    }
    return is_undisturbed ? WAKENING_USUAL : WAKENING_INTERRUPTED;
}

Wakening errand_advance(Errand *self, uint64_t deadline_ms, Error *error)
{
    deadline_ms = earlier(deadline_ms, client_deadline_ms(self->client));
    Wakening wakening =
        self->local_node ? local_node_exchange(self->local_node, self->client, deadline_ms, error)
                         : exchange_with_cluster(self, deadline_ms, error);
    uint64_t now_ms = clock_now_ms();
    if (client_deadline_ms(self->client) <= now_ms)
        client_tick(self->client, now_ms);
    return wakening;
}

bool errand_settle(Errand *self, Error *error)
{
    while (client_state(self->client) == CLIENT_ASKING) {
        if (errand_advance(self, UINT64_MAX, error) == WAKENING_FAILED)
            return false;
    }
    if (client_state(self->client) != CLIENT_FAILED)
        return true;
    *error = *client_error(self->client);
    return false;
}
