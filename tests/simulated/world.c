#include "tests/simulated/world.h"

#include <stdio.h>
#include <stdlib.h>
#include <sys/param.h>

#include "common/log.h"
#include "common/memory.h"
#include "tests/simulated/sim_node.h"
#include "tests/simulated/sim_user.h"

// One way across a local network.
enum { LATENCY_LEAST_US = 150, LATENCY_SPREAD_US = 200 };

typedef struct Event {
    uint64_t time_us;
    uint64_t serial;
    Action *action;
    void *subject;
    uint64_t detail;
} Event;

static char speaker[96];

uint64_t world_below(World *self, uint64_t bound)
{
    self->random += UINT64_C(0x9e3779b97f4a7c15);
    return scramble(self->random) % bound;
}

bool world_chance(World *self, double probability)
{
    return probability > 0 && (double)world_below(self, 1 << 30) < probability * (1 << 30);
}

static bool is_earlier(const Event *left, const Event *right)
{
    return left->time_us != right->time_us ? left->time_us < right->time_us
                                           : left->serial < right->serial;
}

void world_later(World *self, uint64_t delay_us, Action *action, void *subject, uint64_t detail)
{
    Event event = {self->now_us + delay_us, self->event_serial++, action, subject, detail};
    self->events =
        memory_reserve(self->events, &self->event_capacity, self->event_count + 1, sizeof event);
    size_t at = self->event_count++;
    for (; at > 0 && is_earlier(&event, &self->events[(at - 1) / 2]); at = (at - 1) / 2)
        self->events[at] = self->events[(at - 1) / 2];
    self->events[at] = event;
}

static Event take_earliest(World *self)
{
    Event *events = self->events;
    Event earliest = events[0], last = events[--self->event_count];
    size_t at = 0;
    for (size_t child; (child = 2 * at + 1) < self->event_count; at = child) {
        child += child + 1 < self->event_count && is_earlier(&events[child + 1], &events[child]);
        if (!is_earlier(&events[child], &last))
            break;
        events[at] = events[child];
    }
    events[at] = last;
    return earliest;
}

bool world_run_until(World *self, Condition *condition, void *subject, uint64_t limit_us)
{
    uint64_t end_us = self->now_us + limit_us;
    while (self->failure.length == 0) {
        if (condition && condition(self, subject))
            return true;
        if (self->event_count == 0 || self->events[0].time_us > end_us) {
            self->now_us = end_us;
            break;
        }
        Event event = take_earliest(self);
        self->now_us = event.time_us;
        event.action(self, event.subject, event.detail);
    }
    return false;
}

void world_run_for(World *self, uint64_t duration_us)
{
    world_run_until(self, NULL, NULL, duration_us);
}

void world_fail(World *self, const char *format, ...)
{
    if (self->failure.length > 0)
        return;
    buffer_format(&self->failure, "at %.3f s, ", (double)self->now_us / SECOND);
    va_list arguments;
    va_start(arguments, format);
    buffer_format_list(&self->failure, format, arguments);
    va_end(arguments);
}

void world_set_speaker(const World *self, const char *name)
{
    if (self->options.is_traced)
        snprintf(speaker, sizeof speaker, "%8.3f %s", (double)self->now_us / SECOND, name);
}

void world_trace(World *self, const char *format, ...)
{
    if (!self->options.is_traced)
        return;
    Buffer line = {0};
    va_list arguments;
    va_start(arguments, format);
    buffer_format_list(&line, format, arguments);
    va_end(arguments);
    world_set_speaker(self, "world");
    log_event(LOG_INFO, "%s", line.data);
    buffer_release(&line);
}

static void deliver(World *self, void *subject, uint64_t unused)
{
    (void)self;
    Packet *packet = subject;
    if (packet->lane == FOR_USER)
        sim_user_receive(packet->user, packet);
    else if (sim_node_postpone(packet->to, deliver, packet, unused))
        return;
    else
        sim_node_receive(packet->to, packet);
    free(packet);
}

static bool is_cut(const Packet *packet)
{
    // Users stand on side 0 of any partition.
    int from = packet->from ? packet->from->side : 0, to = packet->to ? packet->to->side : 0;
    return from != to || (packet->from && packet->from->is_muted);
}

// How long until the link has carried these bytes, and all before them.
static uint64_t squeeze_us(const World *self, Bottleneck *link, size_t length)
{
    if (link->bytes_per_second == 0)
        return 0;
    // Each takes longer than latency varies, so that none overtakes another.
    link->free_us = MAX(link->free_us, self->now_us) + LATENCY_SPREAD_US +
                    length * SECOND / link->bytes_per_second;
    return link->free_us - self->now_us;
}

void world_send(World *self, Packet header, Bytes bytes)
{
    const Weather *weather = &self->weather;
    self->message_count++;
    self->digest = scramble(self->digest ^ self->now_us) + bytes.length;
    if (is_cut(&header) || world_chance(self, weather->loss))
        return;
    for (int copies = 1 + world_chance(self, weather->duplication); copies > 0; copies--) {
        Packet *packet = memory_resize(NULL, 1, sizeof *packet + bytes.length);
        *packet = header;
        packet->length = bytes.length;
        packet->bytes = memcpy(packet + 1, bytes.data, bytes.length);
        uint64_t delay_us = LATENCY_LEAST_US + world_below(self, LATENCY_SPREAD_US);
        if (header.from)
            delay_us += squeeze_us(
                self, header.user ? &header.user->downlink : &header.from->uplink, bytes.length);
        if (world_chance(self, weather->lateness))
            delay_us += world_below(self, weather->late_us);
        world_later(self, self->options.is_local ? 0 : delay_us, deliver, packet, 0);
    }
}

static bool is_founded(World *self, void *unused)
{
    (void)unused;
    for (NodeIndex i = 0; i < self->cluster->node_count && self->cluster->nodes[i].store; i++)
        if (!sim_node_counts(self->nodes[i]))
            return false;
    return true;
}

World *world_new(WorldOptions options)
{
    World *self = memory_new(1, sizeof *self);
    self->options = options;
    self->random = scramble(options.seed);
    if (options.is_traced)
        log_start(speaker, LOG_DEBUG);
    self->cluster = cluster_new_numbered(options.topology, options.nodes);
    if (options.keep_jobs_days > 0)
        self->cluster->keep_jobs_days = options.keep_jobs_days;
    self->nodes = memory_new(options.nodes, sizeof(SimNode *));
    for (NodeIndex i = 0; i < options.nodes; i++) {
        if (options.store_nodes > 0 || options.is_local)
            self->cluster->nodes[i].store = i < options.store_nodes;
        self->nodes[i] = sim_node_new(self, i);
    }
    for (NodeIndex i = 0; i < options.nodes; i++)
        sim_node_start(self->nodes[i]);
    if (!world_run_until(self, is_founded, NULL, 10 * SECOND))
        world_fail(self, "the store was not founded");
    return self;
}

void world_destroy(World *self)
{
    for (NodeIndex i = 0; i < self->options.nodes; i++)
        sim_node_destroy(self->nodes[i]);
    EACH (SimUser, user, &self->users)
        sim_user_destroy(user);
    EACH (Cluster, cluster, &self->edits)
        cluster_destroy(cluster);
    for (size_t i = 0; i < self->event_count; i++)
        if (self->events[i].action == deliver)
            free(self->events[i].subject);
    list_release(&self->users);
    list_release(&self->edits);
    cluster_destroy(self->cluster);
    buffer_release(&self->failure);
    free(self->events);
    free(self->nodes);
    free(self);
}
