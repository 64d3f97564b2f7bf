#include "node/daemon/monitor.h"

#include <errno.h>
#include <microhttpd.h>
#include <netdb.h>
#include <stdio.h>
#include <stdlib.h>
#include <unistd.h>

#include "common/clock.h"
#include "common/memory.h"

enum {
    CONNECTION_LIMIT = 64,
    IDLE_LIMIT_SECONDS = 5,
    ASKING_PATIENCE_SECONDS = 4,
    ANSWER_BYTES_LIMIT = 4096,
};

static const char PLAIN_TEXT[] = "text/plain; charset=utf-8";
static const char PROMETHEUS_TEXT[] = "text/plain; version=0.0.4; charset=utf-8";

struct Monitor {
    struct MHD_Daemon *server;
    MonitorSubject subject;
    uint64_t deadline_ms;
};

typedef bool SocketUse(int descriptor, const struct addrinfo *place);

static bool start_listening(int descriptor, const struct addrinfo *place)
{
    int yes = 1;
    return setsockopt(descriptor, SOL_SOCKET, SO_REUSEADDR, &yes, sizeof yes) == 0 &&
           bind(descriptor, place->ai_addr, place->ai_addrlen) == 0 &&
           listen(descriptor, CONNECTION_LIMIT) == 0;
}

static bool connect_patiently(int descriptor, const struct addrinfo *place)
{
    struct timeval patience = {.tv_sec = ASKING_PATIENCE_SECONDS};
    setsockopt(descriptor, SOL_SOCKET, SO_SNDTIMEO, &patience, sizeof patience);
    setsockopt(descriptor, SOL_SOCKET, SO_RCVTIMEO, &patience, sizeof patience);
    return connect(descriptor, place->ai_addr, place->ai_addrlen) == 0;
}

static const char *describe_failure(int code)
{
    if (code == EADDRINUSE)
        return "the port is in use";
    if (code == EADDRNOTAVAIL)
        return "that is not an address of this host";
    if (code == ECONNREFUSED)
        return "nothing is listening there";
    return code == EAGAIN || code == EINPROGRESS ? "it does not answer" : strerror(code);
}

// Tries each of the host's addresses. Gives a socket, or -1 and the cause.
static int open_socket(const Address *address, SocketUse *use, const char **cause)
{
    char port[8];
    snprintf(port, sizeof port, "%u", address->port);
    struct addrinfo *found;
    int code =
        getaddrinfo(address->host, port, &(struct addrinfo){.ai_socktype = SOCK_STREAM}, &found);
    *cause = gai_strerror(code);
    if (code != 0)
        return -1;
    int descriptor = -1;
    for (const struct addrinfo *each = found; each && descriptor < 0; each = each->ai_next) {
        descriptor = socket(each->ai_family, SOCK_STREAM | SOCK_CLOEXEC, 0);
        if (descriptor >= 0 && use(descriptor, each))
            break;
        *cause = describe_failure(errno);
        if (descriptor >= 0)
            close(descriptor);
        descriptor = -1;
    }
    freeaddrinfo(found);
    return descriptor;
}

static unsigned write_verdict(const char *fault, Buffer *body)
{
    buffer_format(body, "%s\n", fault ? fault : "ok");
    return fault ? MHD_HTTP_SERVICE_UNAVAILABLE : MHD_HTTP_OK;
}

// Gives the HTTP status.
static unsigned write_page(const MonitorSubject *subject, const char *method, const char *path,
                           Buffer *body)
{
    if (strcmp(method, "GET") != 0 && strcmp(method, "HEAD") != 0) {
        buffer_append_string(body, "only GET and HEAD are served\n");
        return MHD_HTTP_METHOD_NOT_ALLOWED;
    }
    if (strcmp(path, MONITOR_HEALTH_PATH) == 0)
        return write_verdict(subject->check_health(subject->context), body);
    if (strcmp(path, MONITOR_READY_PATH) == 0)
        return write_verdict(subject->check_readiness(subject->context), body);
    if (strcmp(path, MONITOR_METRICS_PATH) == 0) {
        subject->write_metrics(subject->context, body);
        return MHD_HTTP_OK;
    }
    buffer_append_string(body, "the pages are " MONITOR_METRICS_PATH ", " MONITOR_HEALTH_PATH
                               " and " MONITOR_READY_PATH "\n");
    return MHD_HTTP_NOT_FOUND;
}

// Answering at the first call also ends the connection, so no client can hold one open.
static enum MHD_Result answer(void *context, struct MHD_Connection *connection, const char *path,
                              const char *method, const char *version, const char *upload,
                              size_t *upload_size, // NOLINT(readability-non-const-parameter)
                              void **request)
{
    (void)version, (void)upload, (void)upload_size, (void)request;
    Monitor *self = context;
    Buffer body = {0};
    unsigned status = write_page(&self->subject, method, path, &body);
    struct MHD_Response *response =
        MHD_create_response_from_buffer(body.length, body.data, MHD_RESPMEM_MUST_COPY);
    buffer_release(&body);
    if (!response)
        return MHD_NO;
    bool is_metrics = status == MHD_HTTP_OK && strcmp(path, MONITOR_METRICS_PATH) == 0;
    MHD_add_response_header(response, "Content-Type", is_metrics ? PROMETHEUS_TEXT : PLAIN_TEXT);
    MHD_add_response_header(response, "Allow", "GET, HEAD");
    enum MHD_Result result = MHD_queue_response(connection, status, response);
    MHD_destroy_response(response);
    return result;
}

Monitor *monitor_new(const Address *address, const MonitorSubject *subject, Error *error)
{
    const char *cause;
    int listener = open_socket(address, start_listening, &cause);
    Monitor *self = memory_new(1, sizeof *self);
    self->subject = *subject;
    if (listener >= 0) {
        cause = "the HTTP server would not start";
        self->server = MHD_start_daemon(
            MHD_USE_EPOLL, 0, NULL, NULL, answer, self, MHD_OPTION_LISTEN_SOCKET, listener,
            MHD_OPTION_CONNECTION_LIMIT, (unsigned)CONNECTION_LIMIT, MHD_OPTION_CONNECTION_TIMEOUT,
            (unsigned)IDLE_LIMIT_SECONDS, MHD_OPTION_END);
    }
    if (self->server)
        return self;
    error_format(error, STATUS_USAGE, "cannot serve metrics on %s: %s", address_text(address).text,
                 cause);
    free(self);
    return NULL;
}

void monitor_destroy(Monitor *self)
{
    if (!self)
        return;
    MHD_stop_daemon(self->server);
    free(self);
}

int monitor_descriptor(const Monitor *self)
{
    return MHD_get_daemon_info(self->server, MHD_DAEMON_INFO_EPOLL_FD)->epoll_fd;
}

uint64_t monitor_deadline_ms(const Monitor *self)
{
    return self->deadline_ms;
}

static unsigned connection_count(const Monitor *self)
{
    return MHD_get_daemon_info(self->server, MHD_DAEMON_INFO_CURRENT_CONNECTIONS)->num_connections;
}

void monitor_serve(Monitor *self)
{
    // A full server stops watching its port, and starts again only on a run that finds room.
    bool was_full = connection_count(self) >= CONNECTION_LIMIT;
    MHD_run(self->server);
    if (was_full)
        MHD_run(self->server);
    MHD_UNSIGNED_LONG_LONG wait_ms;
    bool has_deadline = MHD_get_timeout(self->server, &wait_ms) == MHD_YES;
    self->deadline_ms = has_deadline ? clock_now_ms() + wait_ms : UINT64_MAX;
}

// Gives NULL, or why there is no reply.
static const char *fetch(const Address *address, const char *path, Buffer *reply)
{
    const char *cause;
    int connection = open_socket(address, connect_patiently, &cause);
    if (connection < 0)
        return cause;
    char bytes[ANSWER_BYTES_LIMIT];
    ssize_t length = snprintf(bytes, sizeof bytes, "GET %s HTTP/1.0\r\n\r\n", path);
    if (send(connection, bytes, (size_t)length, MSG_NOSIGNAL) == length)
        length = recv(connection, bytes, sizeof bytes, MSG_WAITALL);
    else
        length = -1;
    cause = length < 0 ? describe_failure(errno) : NULL;
    close(connection);
    if (length > 0)
        buffer_append(reply, bytes, (size_t)length);
    return cause;
}

static const char *read_verdict(const char *reply, Buffer *answer)
{
    const char *status = strchr(reply, ' ');
    const char *body = strstr(reply, "\r\n\r\n");
    long code = status && body ? strtol(status, NULL, 10) : 0;
    if (code != MHD_HTTP_OK && code != MHD_HTTP_SERVICE_UNAVAILABLE)
        return "that is not a node's metrics port";
    body += strlen("\r\n\r\n");
    buffer_append(answer, body, strcspn(body, "\n"));
    return code == MHD_HTTP_OK ? NULL : buffer_string(answer);
}

bool monitor_ask(const Address *address, const char *path, Buffer *answer, Error *error)
{
    Buffer reply = {0};
    const char *fault = fetch(address, path, &reply);
    if (!fault)
        fault = read_verdict(buffer_string(&reply), answer);
    buffer_release(&reply);
    return !fault || error_set(error, STATUS_CLUSTER, "%s: %s", address_text(address).text, fault);
}
