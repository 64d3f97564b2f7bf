// One host's part in an allocation's cluster. allocation.h tells the whole exchange.
#include <errno.h>
#include <netinet/in.h>
#include <stdio.h>
#include <stdlib.h>
#include <unistd.h>

#include "common/memory.h"
#include "node/daemon/capacity.h"
#include "node/daemon/daemon.h"
#include "node/slurm/allocation.h"
#include "node/slurm/greeting.h"
#include "node/slurm/memory_file.h"
#include "node/slurm/srun.h"

typedef struct {
    Greeting greeting;
    char name[CLUSTER_NAME_LIMIT + 1];
    LogLevel log_level;
    int reservation;
    MemoryFile key_file;
    MemoryFile cluster_file;
} Host;

// A socket that is bound but not listening keeps the kernel from giving its port to anyone else.
// With SO_REUSEADDR on both, the node can still listen there, so the port is never free in between.
static int reserve_port(int family, uint16_t *port)
{
    union {
        struct sockaddr any;
        struct sockaddr_in four;
        struct sockaddr_in6 six;
    } place = {.six = {.sin6_family = (sa_family_t)family}};
    socklen_t size = family == AF_INET6 ? sizeof place.six : sizeof place.four;
    int reservation = socket(family, SOCK_STREAM | SOCK_CLOEXEC, 0);
    if (reservation < 0)
        return -1;
    if (family == AF_INET6)
        setsockopt(reservation, IPPROTO_IPV6, IPV6_V6ONLY, &(int){0}, sizeof(int));
    if (bind(reservation, &place.any, size) != 0 ||
        getsockname(reservation, &place.any, &size) != 0 ||
        setsockopt(reservation, SOL_SOCKET, SO_REUSEADDR, &(int){1}, sizeof(int)) != 0) {
        close(reservation);
        return -1;
    }
    *port = ntohs(family == AF_INET6 ? place.six.sin6_port : place.four.sin_port);
    return reservation;
}

// Not every site enforces what it allots, so the variables count as well as the control groups.
static void measure_allotment(Greeting *greeting)
{
    uint64_t cores = slurm_number("SLURM_CPUS_ON_NODE");
    cores = cores ? cores : capacity_processors();
    greeting->workers = (unsigned)(cores < CLUSTER_WORKER_LIMIT ? cores : CLUSTER_WORKER_LIMIT);

    uint64_t mebibytes = slurm_number("SLURM_MEM_PER_NODE");
    uint64_t allotted = (mebibytes ? mebibytes : slurm_number("SLURM_MEM_PER_CPU") * cores) << 20;
    uint64_t usable = capacity_memory_bytes();
    greeting->memory_bytes =
        capacity_share_for_models(allotted && allotted < usable ? allotted : usable);
}

static bool greet(Host *self, Error *error)
{
    Greeting *greeting = &self->greeting;
    const char *slurm_name = getenv("SLURMD_NODENAME");
    if (!slurm_name)
        return error_set(error, STATUS_USAGE, "this command is for 'flexm run --slurm' to start");
    snprintf(greeting->slurm_name, sizeof greeting->slurm_name, "%s", slurm_name);
    greeting->index = (unsigned)slurm_number("SLURM_NODEID");
    greeting_node_name(greeting, self->name);
    gethostname(greeting->address.host, ADDRESS_HOST_LIMIT);
    measure_allotment(greeting);

    self->reservation = reserve_port(AF_INET6, &greeting->address.port);
    if (self->reservation < 0)
        self->reservation = reserve_port(AF_INET, &greeting->address.port);
    if (self->reservation < 0)
        return error_set(error, STATUS_CLUSTER, "cannot find a free port: %s", strerror(errno));
    if (!memory_file_make_key(&self->key_file, &greeting->key, error))
        return false;
    Buffer line = {0};
    greeting_format(greeting, &line);
    fputs(line.data, stdout);
    fflush(stdout);
    buffer_release(&line);
    return true;
}

// Input that ends before the file does means that the launcher has given up, and has said why.
static bool receive_cluster_file(Buffer *text)
{
    int byte;
    while ((byte = getchar()) > 0)
        buffer_append_byte(text, (char)byte);
    return byte != EOF;
}

static const char *scratch_folder(void)
{
    const char *const folders[] = {getenv("SLURM_TMPDIR"), getenv("TMPDIR")};
    for (size_t i = 0; i < COUNT_OF(folders); i++) {
        if (folders[i] && access(folders[i], W_OK) == 0)
            return folders[i];
    }
    return "/tmp";
}

static Status serve(Host *self, Bytes cluster_text, Error *error)
{
    if (!memory_file_make(&self->cluster_file, cluster_text, error))
        return error_print(error);
    log_start(self->name, self->log_level);
    const DaemonOptions options = {.cluster_file = self->cluster_file.path,
                                   .name = self->name,
                                   .key_file = self->key_file.path,
                                   .scratch_folder = scratch_folder(),
                                   .ends_with_input = true};
    Daemon *daemon = daemon_new(&options, error);
    if (!daemon) {
        log_event(LOG_ERROR, "%s", error->message);
        return error->status;
    }
    Status status = daemon_run(daemon);
    daemon_destroy(daemon);
    return status;
}

Status allocation_serve_host(LogLevel log_level)
{
    Host self = {.reservation = -1, .log_level = log_level};
    Buffer cluster_text = {0};
    Error error;
    Status status = STATUS_DONE;
    if (!greet(&self, &error))
        status = error_print(&error);
    else if (receive_cluster_file(&cluster_text))
        status = serve(&self, buffer_bytes(&cluster_text), &error);
    buffer_release(&cluster_text);
    memory_file_release(&self.cluster_file);
    memory_file_release(&self.key_file);
    if (self.reservation >= 0)
        close(self.reservation);
    return status;
}
