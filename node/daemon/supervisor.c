#include "node/daemon/supervisor.h"

#include <errno.h>
#include <fcntl.h>
#include <poll.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/prctl.h>
#include <sys/wait.h>
#include <unistd.h>

#include "common/log.h"
#include "common/memory.h"
#include "node/daemon/signals.h"
#include "node/daemon/waiting.h"
#include "proto/endpoint.h"
#include "topology/cluster_file.h"

// A node that takes longer than this to stop is killed.
enum { STOP_PATIENCE_MS = 30000 };

typedef struct {
    char name[CLUSTER_NAME_LIMIT + 1];
    pid_t process;
} Child;

typedef struct {
    const char *cluster_file;
    const char *log_level;
    int signals;
    Child *children;
    size_t count;
    size_t capacity;
    Status status; // As things stand.
} Supervisor;

__attribute__((noreturn)) static void become_node(const Supervisor *self, const char *name,
                                                  int ready, pid_t parent)
{
    // Even if this process is killed outright, no node is left behind.
    prctl(PR_SET_PDEATHSIG, SIGTERM);
    if (getppid() == parent && fcntl(ready, F_SETFD, 0) == 0) {
        char ready_text[16];
        snprintf(ready_text, sizeof ready_text, "%d", ready);
        execl("/proc/self/exe", "flexm", "node", "--cluster", self->cluster_file, "--name", name,
              "--log-level", self->log_level, "--ready-fd", ready_text, (char *)NULL);
        fprintf(stderr, "flexm: error: cannot start %s: %s\n", name, strerror(errno));
    }
    _exit(STATUS_USAGE);
}

static Status status_of_ending(int wait_status)
{
    return WIFEXITED(wait_status) ? (Status)WEXITSTATUS(wait_status) : STATUS_CLUSTER;
}

// Waits until the node is listening. One that fails to start has said why.
static Status start_node(Supervisor *self, const char *name)
{
    int ready[2] = {-1, -1};
    pid_t parent = getpid();
    pid_t process = pipe2(ready, O_CLOEXEC) == 0 ? fork() : -1;
    if (process == 0)
        become_node(self, name, ready[1], parent);
    if (process < 0)
        fprintf(stderr, "flexm: error: cannot start %s: %s\n", name, strerror(errno));
    if (ready[0] < 0)
        return STATUS_USAGE;
    close(ready[1]);
    char byte;
    bool is_ready = read(ready[0], &byte, 1) == 1;
    close(ready[0]);
    if (!is_ready) {
        int wait_status;
        return process > 0 && waitpid(process, &wait_status, 0) > 0 ? status_of_ending(wait_status)
                                                                    : STATUS_USAGE;
    }
    self->children =
        memory_reserve(self->children, &self->capacity, self->count + 1, sizeof *self->children);
    Child *child = &self->children[self->count++];
    snprintf(child->name, sizeof child->name, "%s", name);
    child->process = process;
    return STATUS_DONE;
}

static bool is_running(const Supervisor *self, const char *name)
{
    for (size_t i = 0; i < self->count; i++) {
        if (strcmp(self->children[i].name, name) == 0)
            return true;
    }
    return false;
}

// One at a time, so that a fault which they all share is told once.
static Status start_missing_nodes(Supervisor *self)
{
    Error error;
    Cluster *cluster = cluster_file_read(self->cluster_file, &error);
    if (!cluster)
        return error_print(&error);
    Status status = STATUS_DONE;
    for (NodeIndex i = 0; i < cluster->node_count && status == STATUS_DONE; i++) {
        const ClusterNode *node = &cluster->nodes[i];
        if (!is_running(self, node->name) && endpoint_is_local(&node->address))
            status = start_node(self, node->name);
    }
    cluster_destroy(cluster);
    if (status != STATUS_DONE || self->count > 0)
        return status;
    error_format(&error, STATUS_USAGE,
                 "no node in %s has an address of this host; to start one all the same, "
                 "use 'flexm node --name NAME'",
                 self->cluster_file);
    return error_print(&error);
}

static void signal_all(const Supervisor *self, int number)
{
    for (size_t i = 0; i < self->count; i++)
        kill(self->children[i].process, number);
}

static void reap(Supervisor *self)
{
    for (size_t i = 0; i < self->count;) {
        Child *child = &self->children[i];
        int wait_status;
        if (waitpid(child->process, &wait_status, WNOHANG) <= 0) {
            i++;
            continue;
        }
        if (WIFSIGNALED(wait_status))
            log_event(LOG_ERROR, "%s died: %s", child->name, strsignal(WTERMSIG(wait_status)));
        self->status = status_of_ending(wait_status);
        *child = self->children[--self->count];
    }
}

static int wait_for_signal(const Supervisor *self, uint64_t deadline_ms)
{
    poll(&(struct pollfd){self->signals, POLLIN, 0}, 1, timeout_until(deadline_ms));
    return signals_next(self->signals);
}

static void stop_all(Supervisor *self)
{
    signal_all(self, SIGTERM);
    signal_all(self, SIGCONT);
    uint64_t deadline_ms = clock_now_ms() + STOP_PATIENCE_MS;
    for (reap(self); self->count > 0; reap(self)) {
        if (clock_now_ms() >= deadline_ms) {
            signal_all(self, SIGKILL);
            deadline_ms = UINT64_MAX;
        }
        wait_for_signal(self, deadline_ms);
    }
}

// The others go on when a node dies, as they would on separate hosts.
static Status watch(Supervisor *self)
{
    log_event(LOG_INFO, "started %zu node%s; Ctrl-C stops %s", self->count,
              self->count == 1 ? "" : "s", self->count == 1 ? "it" : "them");
    while (self->count > 0) {
        int number = wait_for_signal(self, UINT64_MAX);
        if (number == SIGINT || number == SIGTERM)
            return signals_status(number);
        reap(self);
        if (number == SIGHUP) {
            signal_all(self, SIGHUP);
            start_missing_nodes(self);
        }
    }
    return self->status;
}

Status supervisor_run(const char *cluster_file, const char *log_level)
{
    Error error;
    Supervisor self = {cluster_file, log_level, .signals = signals_open(&error)};
    if (self.signals < 0)
        return error_print(&error);
    Status status = start_missing_nodes(&self);
    if (status == STATUS_DONE)
        status = watch(&self);
    stop_all(&self);
    free(self.children);
    close(self.signals);
    return status;
}
