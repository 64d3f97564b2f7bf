// The server. Each connection has a thread, which is plenty for one user's browser and lets a
// handler simply wait for what it needs.
#include "node/workbench/workbench.h"

#include <errno.h>
#include <netdb.h>
#include <pthread.h>
#include <sodium.h>
#include <stdio.h>
#include <stdlib.h>
#include <unistd.h>

#include "common/file.h"
#include "common/memory.h"
#include "common/version.h"
#include "node/workbench/guard.h"
#include "node/workbench/page.h"
#include "node/workbench/request_state.h"
#include "node/workbench/topics.h"
#include "topology/address.h"

enum { CONNECTION_LIMIT = 128, IDLE_SECONDS = 30, HEADER_LIMIT_BYTES = 64 << 10 };

struct Workbench {
    WorkbenchOptions options;
    Guard guard;
    Topics *topics;
    void **states; // Of the parts that have started.
    size_t state_count;
    size_t state_capacity;
    struct MHD_Daemon *daemon;
    Buffer address;

    pthread_mutex_t lock;
    Buffer model_path;
};

// What parts may ask

const WorkbenchOptions *workbench_options(const Workbench *self)
{
    return &self->options;
}

const char *workbench_address(const Workbench *self)
{
    return buffer_string(&self->address);
}

void workbench_publish(Workbench *self, const char *topic, json_t *value)
{
    topics_publish(self->topics, topic, value);
    json_decref(value);
}

bool workbench_is_watched(Workbench *self)
{
    return topics_are_watched(self->topics);
}

bool workbench_model_path(Workbench *self, Buffer *path)
{
    pthread_mutex_lock(&self->lock);
    bool is_saved = self->model_path.length > 0;
    buffer_append_string(path, buffer_string(&self->model_path));
    pthread_mutex_unlock(&self->lock);
    return is_saved;
}

void workbench_set_model_path(Workbench *self, const char *path)
{
    const WorkbenchOptions *options = &self->options;
    pthread_mutex_lock(&self->lock);
    buffer_truncate(&self->model_path, 0);
    buffer_append_string(&self->model_path, path ? path : "");
    workbench_publish(self, "workbench",
                      json_pack("{s:s, s:o, s:o}", "version", FLEX_VERSION, "model",
                                json_of_string(path ? path_base(path) : NULL), "cluster",
                                json_of_string(options->cluster_file)));
    pthread_mutex_unlock(&self->lock);
}

// Requests

static void stream_events(void *topics, Request *request)
{
    topics_stream(topics, request);
}

static const Route EVENTS = {"GET", "/api/events", stream_events, 0};

// Gives whether any route has the path, and fills in the request's if one has the method too.
static bool find_route(Workbench *self, Request *request, const char *method, const char *path)
{
    bool is_known = strcmp(path, EVENTS.path) == 0;
    if (is_known && strcmp(method, EVENTS.method) == 0) {
        request->route = &EVENTS;
        request->state = self->topics;
    }
    for (size_t i = 0; i < self->state_count; i++) {
        const Part *part = WORKBENCH_PARTS[i];
        for (const Route *route = part->routes; route != part->routes + part->route_count;
             route++) {
            if (strcmp(route->path, path) != 0)
                continue;
            is_known = true;
            if (strcmp(route->method, method) == 0) {
                request->route = route;
                request->state = self->states[i];
            }
        }
    }
    return is_known;
}

static size_t body_limit_bytes(const Request *request)
{
    return request->route->body_limit_bytes ?: REQUEST_BODY_LIMIT_BYTES;
}

static void refuse_size(Request *request)
{
    request_refuse(request, HTTP_TOO_LARGE, "%s takes at most %zu bytes", request->route->path,
                   body_limit_bytes(request));
}

// With only the headers read: all that can be refused is, before any body is taken in.
static void begin(Workbench *self, Request *request, const char *method, const char *url)
{
    const char *path = guard_admit(&self->guard, request, url);
    if (!path)
        return;
    bool is_known = find_route(self, request, method, path);
    const char *length = request_header(request, "Content-Length");
    if (request->route) {
        if (length && strtoull(length, NULL, 10) > body_limit_bytes(request))
            refuse_size(request);
    } else if (is_known) {
        request_refuse(request, HTTP_WRONG_METHOD, "%s does not take %s", path, method);
    } else if (strcmp(method, "GET") != 0 || !page_serve(request, path, self->guard.token)) {
        request_refuse(request, HTTP_NOT_FOUND, "there is no %s %s", method, path);
    }
}

// libmicrohttpd calls this for the headers, for each piece of the body, and once more at the end.
static enum MHD_Result answer(void *context, struct MHD_Connection *connection, const char *url,
                              const char *method, const char *version, const char *piece,
                              size_t *piece_bytes, void **slot)
{
    (void)version;
    Request *request = *slot;
    if (!request) {
        request = *slot = memory_new(1, sizeof *request);
        request->connection = connection;
        begin(context, request, method, url);
        return request->route || request->has_replied ? MHD_YES : MHD_NO;
    }
    if (*piece_bytes > 0) {
        // No reply can be made in mid-body, so one that comes in chunks and overruns is cut off.
        if (request->has_replied || *piece_bytes > body_limit_bytes(request) - request->body.length)
            return MHD_NO;
        buffer_append(&request->body, piece, *piece_bytes);
        *piece_bytes = 0;
        return MHD_YES;
    }
    if (!request->has_replied)
        request->route->handle(request->state, request);
    return request->has_replied ? MHD_YES : MHD_NO;
}

static void forget(void *context, struct MHD_Connection *connection, void **slot,
                   enum MHD_RequestTerminationCode cause)
{
    (void)context, (void)connection, (void)cause;
    Request *request = *slot;
    if (!request)
        return;
    buffer_release(&request->body);
    json_decref(request->parsed);
    free(request);
    *slot = NULL;
}

// Starting and stopping

static int listen_at(const struct addrinfo *place)
{
    int listener = socket(place->ai_family, SOCK_STREAM | SOCK_CLOEXEC, 0);
    if (listener < 0)
        return -1;
    setsockopt(listener, SOL_SOCKET, SO_REUSEADDR, &(int){1}, sizeof(int));
    if (bind(listener, place->ai_addr, place->ai_addrlen) == 0 && listen(listener, SOMAXCONN) == 0)
        return listener;
    int cause = errno;
    close(listener);
    errno = cause;
    return -1;
}

static int open_listener(const WorkbenchOptions *options, Error *error)
{
    char port[sizeof "65535"];
    snprintf(port, sizeof port, "%u", options->port);
    struct addrinfo *places;
    int problem =
        getaddrinfo(options->listen, port, &(struct addrinfo){.ai_socktype = SOCK_STREAM}, &places);
    int listener = -1;
    for (struct addrinfo *place = problem ? NULL : places; place && listener < 0;
         place = place->ai_next)
        listener = listen_at(place);
    if (listener < 0)
        error_format(error, STATUS_USAGE, "cannot listen on %s, port %s: %s", options->listen, port,
                     problem ? gai_strerror(problem) : strerror(errno));
    if (!problem)
        freeaddrinfo(places);
    return listener;
}

static void take_address(Workbench *self, int listener)
{
    struct sockaddr_storage bound;
    socklen_t size = sizeof bound;
    Address address = {0};
    char port[sizeof "65535"] = "";
    getsockname(listener, (struct sockaddr *)&bound, &size);
    getnameinfo((struct sockaddr *)&bound, size, address.host, sizeof address.host, port,
                sizeof port, NI_NUMERICHOST | NI_NUMERICSERV);
    address.port = (uint16_t)strtoul(port, NULL, 10);
    guard_start(&self->guard, &self->options, guard_is_loopback(address.host));
    if (address_is_wildcard(&address))
        strcpy(address.host, bound.ss_family == AF_INET ? "127.0.0.1" : "::1"); // NOLINT: it fits.
    buffer_format(&self->address, "http://%s/?token=%s", address_text(&address).text,
                  self->guard.token);
}

static bool start_parts(Workbench *self, Error *error)
{
    for (const Part *const *part = WORKBENCH_PARTS; *part; part++) {
        void *state = (*part)->start(self, error);
        if (!state)
            return false;
        self->states = memory_reserve(self->states, &self->state_capacity, self->state_count + 1,
                                      sizeof(void *));
        self->states[self->state_count++] = state;
    }
    return true;
}

static bool start(Workbench *self, Error *error)
{
    if (sodium_init() < 0)
        return error_set(error, STATUS_USAGE, "there is no source of random numbers for the token");
    int listener = open_listener(&self->options, error);
    if (listener < 0)
        return false;
    take_address(self, listener);
    if (!start_parts(self, error)) {
        close(listener);
        return false;
    }
    // clang-format off
    self->daemon = MHD_start_daemon(
        MHD_USE_THREAD_PER_CONNECTION | MHD_USE_POLL_INTERNAL_THREAD | MHD_USE_ITC,
        0, NULL, NULL, answer, self,
        MHD_OPTION_LISTEN_SOCKET, listener,
        MHD_OPTION_NOTIFY_COMPLETED, forget, NULL,
        MHD_OPTION_CONNECTION_LIMIT, (unsigned)CONNECTION_LIMIT,
        MHD_OPTION_CONNECTION_TIMEOUT, (unsigned)IDLE_SECONDS,
        MHD_OPTION_CONNECTION_MEMORY_LIMIT, (size_t)HEADER_LIMIT_BYTES,
        MHD_OPTION_END);
    // clang-format on
    return self->daemon || error_set(error, STATUS_USAGE, "cannot start the web server");
}

Workbench *workbench_new(const WorkbenchOptions *options, Error *error)
{
    Workbench *self = memory_new(1, sizeof *self);
    self->options = *options;
    self->topics = topics_new();
    pthread_mutex_init(&self->lock, NULL);
    workbench_set_model_path(self, options->model);
    json_object_seed(0);
    if (start(self, error))
        return self;
    workbench_destroy(self);
    return NULL;
}

void workbench_destroy(Workbench *self)
{
    topics_close(self->topics);
    if (self->daemon)
        MHD_stop_daemon(self->daemon);
    while (self->state_count-- > 0)
        WORKBENCH_PARTS[self->state_count]->stop(self->states[self->state_count]);
    free(self->states);
    topics_destroy(self->topics);
    buffer_release(&self->address);
    buffer_release(&self->model_path);
    pthread_mutex_destroy(&self->lock);
    free(self);
}
