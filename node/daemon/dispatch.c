#include <stdlib.h>

#include "common/clock.h"
#include "common/log.h"
#include "common/memory.h"
#include "node/daemon/daemon_parts.h"
#include "node/daemon/job_saves.h"
#include "node/experiment/task.h"
#include "scheduler/save_reader.h"

// Nodes that start together miss each other at first, which is not worth a line.
enum { STARTING_MS = 3000 };

bool daemon_find_caller(void *context, const Key *key, Caller *caller)
{
    const Cluster *cluster = ((const Daemon *)context)->cluster;
    NodeIndex node = cluster_find_node_by_key(cluster, key);
    if (node != NO_NODE) {
        *caller = (Caller){cluster->nodes[node].name, true};
        return true;
    }
    const ClusterUser *user = cluster_find_user_by_key(cluster, key);
    if (user)
        *caller = (Caller){user->name, false};
    return user != NULL;
}

static void count_sending(Daemon *self, bool is_sent)
{
    self->sent_count += is_sent;
    self->unsent_count += !is_sent;
}

static void send_on_channel(Daemon *self, const char *name, Channel channel, Bytes body)
{
    NodeIndex node = cluster_find_node(self->cluster, bytes_of_string(name));
    count_sending(self,
                  node != NO_NODE && peers_send(self->peers, node, (Message){channel, 0, body}));
}

static void send_to_visitor(Daemon *self, ClientId id, Message message)
{
    const Route *route = visitors_route(&self->visitors, id);
    ReplyFate fate = route ? listener_reply(self->listener, route, message) : REPLY_DROPPED;
    if (fate == REPLY_CALLER_GONE)
        visitors_forget(&self->visitors, id);
    count_sending(self, fate == REPLY_SENT);
}

void daemon_send_for_store(void *context, const char *node, Bytes message)
{
    send_on_channel(context, node, CHANNEL_NODE_STORE, message);
}

static void send_to_node(void *context, const char *node, Bytes message)
{
    send_on_channel(context, node, CHANNEL_NODE_SCHEDULER, message);
}

static void send_to_client(void *context, ClientId client, Bytes message)
{
    send_to_visitor(context, client, (Message){CHANNEL_JOBS, 0, message});
}

static void start_turn(void *context, unsigned worker, const Turn *turn)
{
    crew_start_turn(((Daemon *)context)->crew, worker, turn);
}

static void drop_share(void *context, unsigned worker, uint64_t share)
{
    crew_drop_share(((Daemon *)context)->crew, worker, share);
}

static void deliver_letter(void *context, unsigned worker, const Letterhead *head, Bytes letter)
{
    crew_deliver_letter(((Daemon *)context)->crew, worker, head, letter);
}

static void drop_plan(void *context, uint64_t plan)
{
    crew_drop_plan(((Daemon *)context)->crew, plan);
}

SchedulerHost daemon_scheduler_host(Daemon *self)
{
    return (SchedulerHost){.context = self,
                           .send_to_node = send_to_node,
                           .send_to_client = send_to_client,
                           .start_turn = start_turn,
                           .drop_share = drop_share,
                           .deliver_letter = deliver_letter,
                           .drop_plan = drop_plan,
                           .make_failure = task_failure_piece,
                           .save_reader = &job_save_reader};
}

static void answer(Daemon *self, const Arrival *arrival, Channel channel, Bytes body)
{
    Message reply = {channel, arrival->message.call, body};
    count_sending(self, listener_reply(self->listener, &arrival->route, reply) == REPLY_SENT);
}

static void answer_status(Daemon *self, const Arrival *arrival)
{
    Buffer status = {0};
    daemon_describe(self, &status);
    answer(self, arrival, CHANNEL_STATUS, buffer_bytes(&status));
    buffer_release(&status);
}

typedef struct {
    Daemon *daemon;
    ClientId client;
    Channel channel;
    uint64_t call;
} StoreCall;

static StoreCall *store_call_new(Daemon *self, const Arrival *arrival, uint64_t now_ms)
{
    StoreCall call = {self, visitors_greet(&self->visitors, arrival, now_ms),
                      arrival->message.channel, arrival->message.call};
    return memory_copy(&call, sizeof call);
}

static void finish_store_call(void *context, const StoreReply *reply)
{
    StoreCall *call = context;
    if (reply->status != STORE_CLOSED)
        send_to_visitor(call->daemon, call->client,
                        (Message){call->channel, call->call, reply->blob});
    free(call);
}

// Upkeep reads and changes every user's records, so it is for the cluster's operator alone.
static void start_upkeep(Daemon *self, const Arrival *arrival, uint64_t now_ms)
{
    if (strcmp(arrival->caller.name, self->cluster->users[0].name) != 0) {
        log_sparingly(LOG_WARNING, "refused upkeep of the store to %s", arrival->caller.name);
        answer(self, arrival, CHANNEL_REFUSAL,
               bytes_of_string("only the key of the first listed user may manage the store"));
        return;
    }
    store_serve(self->store, arrival->message.body, finish_store_call,
                store_call_new(self, arrival, now_ms));
}

static bool deliver(Daemon *self, const Arrival *arrival)
{
    const char *sender = arrival->caller.name;
    Bytes body = arrival->message.body;
    uint64_t now_ms = clock_now_ms();
    switch (arrival->message.channel) {
    case CHANNEL_NODE_SCHEDULER:
        return scheduler_receive_from_node(self->scheduler, sender, body, now_ms);
    case CHANNEL_NODE_STORE:
        return store_receive(self->store, sender, body, now_ms);
    case CHANNEL_JOBS:
        return scheduler_receive_from_client(self->scheduler,
                                             visitors_greet(&self->visitors, arrival, now_ms),
                                             sender, body, now_ms);
    case CHANNEL_STATUS:
        answer_status(self, arrival);
        return true;
    case CHANNEL_STORE:
        start_upkeep(self, arrival, now_ms);
        return true;
    case CHANNEL_USER_STORE:
        store_serve_user(self->store, sender, body, finish_store_call,
                         store_call_new(self, arrival, now_ms));
        return true;
    case CHANNEL_REFUSAL:
        break;
    }
    return false;
}

void daemon_dispatch(Daemon *self, const Arrival *arrival)
{
    if (arrival->caller.is_node) {
        NodeIndex node = cluster_find_node(self->cluster, bytes_of_string(arrival->caller.name));
        if (peers_link(self->peers, node))
            link_hurry(peers_link(self->peers, node));
    }
    if (!deliver(self, arrival))
        listener_count_malformed(self->listener, &arrival->caller);
}

// Peers answer over links of their own, so all that comes back on ours is news of trouble.
static void note_trouble(void *context, NodeIndex node, const Message *message)
{
    Daemon *self = context;
    const Link *link = peers_link(self->peers, node);
    if (message || link_trouble(link) == LINK_FINE)
        return;
    const ClusterNode *peer = &self->cluster->nodes[node];
    LogLevel level = clock_now_ms() - self->started_ms < STARTING_MS ? LOG_DEBUG : LOG_INFO;
    log_sparingly(link_trouble(link) == LINK_REFUSED ? LOG_WARNING : level,
                  "cannot reach %s at %s: %s", peer->name, address_text(&peer->address).text,
                  link_trouble_text(link));
}

void daemon_tend_links(Daemon *self)
{
    peers_gather(self->peers, note_trouble, self);
}
