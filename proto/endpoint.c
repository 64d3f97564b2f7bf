#include "proto/endpoint.h"

#include <netdb.h>
#include <pthread.h>
#include <stdatomic.h>
#include <stdio.h>
#include <stdlib.h>
#include <unistd.h>

#include "common/memory.h"

enum { CANDIDATE_LIMIT = 16 };

static bool fail(Endpoint *endpoint, const char *reason)
{
    snprintf(endpoint->text, sizeof endpoint->text, "%s", reason);
    return false;
}

static bool choose(const struct addrinfo *found, unsigned turn, Endpoint *endpoint)
{
    static const int FAMILIES[] = {AF_INET, AF_INET6};
    const struct addrinfo *candidates[CANDIDATE_LIMIT];
    size_t count = 0;
    for (size_t i = 0; i < COUNT_OF(FAMILIES); i++) {
        for (const struct addrinfo *each = found; each; each = each->ai_next) {
            if (each->ai_family == FAMILIES[i] && count < CANDIDATE_LIMIT)
                candidates[count++] = each;
        }
    }
    if (count == 0)
        return fail(endpoint, "the host has no address");

    const struct addrinfo *chosen = candidates[turn % count];
    char host[72];
    char port[8];
    int code = getnameinfo(chosen->ai_addr, chosen->ai_addrlen, host, sizeof host, port,
                           sizeof port, NI_NUMERICHOST | NI_NUMERICSERV);
    if (code != 0)
        return fail(endpoint, gai_strerror(code));
    snprintf(endpoint->text, sizeof endpoint->text,
             chosen->ai_family == AF_INET6 ? "tcp://[%s]:%s" : "tcp://%s:%s", host, port);
    return true;
}

static bool look_up(const Address *address, int flags, unsigned turn, Endpoint *endpoint)
{
    char port[8];
    snprintf(port, sizeof port, "%u", address->port);
    struct addrinfo hints = {.ai_socktype = SOCK_STREAM, .ai_flags = flags | AI_NUMERICSERV};
    struct addrinfo *found;
    int code = getaddrinfo(address->host, port, &hints, &found);
    if (code != 0)
        return fail(endpoint, gai_strerror(code));
    bool is_chosen = choose(found, turn, endpoint);
    freeaddrinfo(found);
    return is_chosen;
}

bool endpoint_parse(const Address *address, Endpoint *endpoint)
{
    return look_up(address, AI_NUMERICHOST, 0, endpoint);
}

bool endpoint_resolve(const Address *address, unsigned turn, Endpoint *endpoint)
{
    return look_up(address, 0, turn, endpoint);
}

bool endpoint_is_local(const Address *address)
{
    struct addrinfo *found;
    if (getaddrinfo(address->host, NULL, &(struct addrinfo){.ai_socktype = SOCK_DGRAM}, &found) !=
        0)
        return false;
    // A socket can be bound only to an address of this host. Nothing is sent.
    bool is_local = false;
    for (const struct addrinfo *each = found; each && !is_local; each = each->ai_next) {
        int probe = socket(each->ai_family, SOCK_DGRAM | SOCK_CLOEXEC, 0);
        is_local = probe >= 0 && bind(probe, each->ai_addr, each->ai_addrlen) == 0;
        if (probe >= 0)
            close(probe);
    }
    freeaddrinfo(found);
    return is_local;
}

struct Lookup {
    Address address;
    unsigned turn;
    Endpoint endpoint;
    _Atomic LookupState state;
    atomic_int holders; // The caller and the thread; the last to let go frees it.
};

static void *run_lookup(void *argument)
{
    Lookup *self = argument;
    bool is_found = endpoint_resolve(&self->address, self->turn, &self->endpoint);
    self->state = is_found ? LOOKUP_FOUND : LOOKUP_FAILED;
    lookup_destroy(self);
    return NULL;
}

Lookup *lookup_new(const Address *address, unsigned turn)
{
    Lookup *self = memory_new(1, sizeof *self);
    self->address = *address;
    self->turn = turn;
    self->holders = 2;
    pthread_t thread;
    if (pthread_create(&thread, NULL, run_lookup, self) == 0) {
        pthread_detach(thread);
    } else {
        fail(&self->endpoint, "no thread could be started for it");
        self->state = LOOKUP_FAILED;
        self->holders = 1;
    }
    return self;
}

LookupState lookup_check(const Lookup *self, Endpoint *endpoint)
{
    LookupState state = self->state;
    if (state != LOOKUP_PENDING)
        *endpoint = self->endpoint;
    return state;
}

void lookup_destroy(Lookup *self)
{
    if (self && atomic_fetch_sub(&self->holders, 1) == 1)
        free(self);
}
