#include "node/slurm/srun.h"

#include <errno.h>
#include <fcntl.h>
#include <limits.h>
#include <poll.h>
#include <signal.h>
#include <spawn.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/socket.h>
#include <sys/wait.h>
#include <unistd.h>

#include "common/memory.h"
#include "node/daemon/waiting.h"
#include "node/slurm/greeting.h"

enum { STOP_PATIENCE_MS = 10000, READ_BYTES = 4096 };

// A shell outlives the node, so that even a node that is killed, or never starts, is reported.
static const char NODE_SCRIPT[] = "\"$0\" slurm-node; echo " FAREWELL_WORD " $SLURM_NODEID $?";

// srun reads these as options. They were meant for the user's own steps, and would reshape ours.
static const char *const FOREIGN_SETTINGS[] = {
    "SLURM_NTASKS",       "SLURM_NPROCS",        "SLURM_TASKS_PER_NODE", "SLURM_CPUS_PER_TASK",
    "SRUN_CPUS_PER_TASK", "SLURM_TRES_PER_TASK", "SLURM_CPU_BIND",       "SLURM_DISTRIBUTION",
    "SLURM_HINT",         "SLURM_EXACT",         "SLURM_EXCLUSIVE",      "SLURM_LABELIO",
    "SLURM_STDINMODE",    "SLURM_STDOUTMODE",    "SLURM_STDERRMODE",     "SRUN_INPUT",
    "SRUN_OUTPUT",        "SRUN_ERROR",          "SLURM_UNBUFFEREDIO",   "SLURM_PTY_",
};

struct Srun {
    pid_t process;
    int socket; // The other end is srun's standard input and output.
    Buffer received;
    size_t taken;
};

uint64_t slurm_number(const char *variable)
{
    const char *text = getenv(variable);
    return text ? strtoull(text, NULL, 10) : 0;
}

static bool is_foreign(const char *setting)
{
    for (size_t i = 0; i < COUNT_OF(FOREIGN_SETTINGS); i++) {
        if (strncmp(setting, FOREIGN_SETTINGS[i], strlen(FOREIGN_SETTINGS[i])) == 0)
            return true;
    }
    return false;
}

// The caller frees the list, but not its strings.
static char **step_environment(void)
{
    size_t count = 0;
    while (environ[count])
        count++;
    char **kept = memory_new(count + 1, sizeof *kept);
    for (size_t i = 0, next = 0; i < count; i++) {
        if (!is_foreign(environ[i]))
            kept[next++] = environ[i];
    }
    return kept;
}

// The program gets a session of its own: Ctrl-C is for us to act on. Gives a socket to its standard
// input and output, or -1 with errno set.
static int spawn(const char *const *arguments, bool is_silenced, pid_t *process)
{
    int sockets[2];
    if (socketpair(AF_UNIX, SOCK_STREAM | SOCK_CLOEXEC, 0, sockets) != 0)
        return -1;
    posix_spawn_file_actions_t actions;
    posix_spawn_file_actions_init(&actions);
    posix_spawn_file_actions_adddup2(&actions, sockets[1], STDIN_FILENO);
    posix_spawn_file_actions_adddup2(&actions, sockets[1], STDOUT_FILENO);
    if (is_silenced)
        posix_spawn_file_actions_addopen(&actions, STDERR_FILENO, "/dev/null", O_WRONLY, 0);
    posix_spawnattr_t attributes;
    posix_spawnattr_init(&attributes);
    posix_spawnattr_setflags(&attributes, POSIX_SPAWN_SETSID);
    char **environment = step_environment();
    int code = posix_spawnp(process, arguments[0], &actions, &attributes, (char *const *)arguments,
                            environment);
    free(environment);
    posix_spawnattr_destroy(&attributes);
    posix_spawn_file_actions_destroy(&actions);
    close(sockets[1]);
    if (code == 0)
        return sockets[0];
    close(sockets[0]);
    errno = code;
    return -1;
}

static void reap(pid_t process)
{
    while (waitpid(process, NULL, 0) < 0 && errno == EINTR)
        continue;
}

static bool receive(int socket, Buffer *received)
{
    char bytes[READ_BYTES];
    ssize_t length = read(socket, bytes, sizeof bytes);
    if (length > 0)
        buffer_append(received, bytes, (size_t)length);
    return length > 0;
}

static void ask_scontrol(const char *subject, const char *which, Buffer *answer)
{
    const char *const arguments[] = {"scontrol", "--oneliner", "show", subject, which, NULL};
    pid_t process;
    int socket = spawn(arguments, true, &process);
    if (socket < 0)
        return;
    while (receive(socket, answer))
        continue;
    close(socket);
    kill(process, SIGTERM); // In case a signal cut the reading short.
    reap(process);
}

void slurm_list_hosts(Buffer *listing)
{
    ask_scontrol("node", getenv("SLURM_JOB_NODELIST"), listing);
}

static bool site_binds_tasks(void)
{
    Buffer settings = {0};
    ask_scontrol("config", NULL, &settings);
    bool binds = strstr(buffer_string(&settings), "affinity") ||
                 strstr(buffer_string(&settings), "task/cgroup");
    buffer_release(&settings);
    return binds;
}

void slurm_find_address(const Buffer *listing, const char *name, Address *address)
{
    static const char FIELD[] = " NodeAddr=";
    Buffer opening = {0};
    buffer_format(&opening, "NodeName=%s ", name);
    const char *line = strstr(buffer_string(listing), opening.data);
    buffer_release(&opening);
    const char *field = line ? memmem(line, strcspn(line, "\n"), FIELD, strlen(FIELD)) : NULL;
    const char *host = field ? field + strlen(FIELD) : "";
    size_t length = strcspn(host, " \n");
    if (length > 0)
        snprintf(address->host, sizeof address->host, "%.*s", (int)length, host);
}

Srun *srun_start(unsigned host_count, Error *error)
{
    char program[PATH_MAX];
    if (!realpath("/proc/self/exe", program)) {
        error_format(error, STATUS_USAGE, "cannot find this program's file: %s", strerror(errno));
        return NULL;
    }
    char count[16];
    snprintf(count, sizeof count, "%u", host_count);
    // A site may bind each task to one core. Where none can, srun grumbles at being told not to.
    const char *binding = site_binds_tasks() ? "--cpu-bind=none" : "--quiet";
    // clang-format off
    const char *const arguments[] = {
        "srun", "--job-name=flexm", "--quiet", "--mpi=none", "--chdir=/", "--export=ALL",
        "--nodes", count, "--ntasks", count, "--ntasks-per-node=1", // One task on each host,
        "--whole", "--overlap", binding,                            // with all the job has there.
        "--no-kill", "--kill-on-bad-exit=0", "--wait=0",            // Each outlives the others.
        "--input=all", "/bin/sh", "-c", NODE_SCRIPT, program, NULL,
    };
    // clang-format on
    pid_t process;
    int socket = spawn(arguments, false, &process);
    if (socket < 0) {
        error_format(error, STATUS_USAGE, "--slurm cannot run srun: %s",
                     errno == ENOENT ? "it is not on the PATH" : strerror(errno));
        return NULL;
    }
    Srun *self = memory_new(1, sizeof *self);
    *self = (Srun){.process = process, .socket = socket};
    return self;
}

void srun_send(Srun *self, Bytes bytes)
{
    // If srun has gone, srun_next says so.
    for (ssize_t sent = 0; sent >= 0 && bytes.length > 0;) {
        sent = send(self->socket, bytes.data, bytes.length, MSG_NOSIGNAL);
        if (sent > 0)
            bytes = (Bytes){bytes.data + sent, bytes.length - (size_t)sent};
    }
}

SrunEvent srun_next(Srun *self, int timeout_ms, Bytes *line)
{
    for (;;) {
        const char *start = buffer_string(&self->received) + self->taken;
        const char *end = memchr(start, '\n', self->received.length - self->taken);
        if (end) {
            *line = (Bytes){start, (size_t)(end - start)};
            self->taken += line->length + 1;
            return SRUN_LINE;
        }
        if (poll(&(struct pollfd){self->socket, POLLIN, 0}, 1, timeout_ms) <= 0)
            return SRUN_QUIET;
        if (!receive(self->socket, &self->received))
            return SRUN_ENDED;
    }
}

static bool await_end(Srun *self)
{
    uint64_t deadline_ms = clock_now_ms() + STOP_PATIENCE_MS;
    Bytes line;
    while (clock_now_ms() < deadline_ms) {
        if (srun_next(self, timeout_until(deadline_ms), &line) == SRUN_ENDED)
            return true;
    }
    return false;
}

void srun_stop(Srun *self)
{
    if (!self)
        return;
    shutdown(self->socket, SHUT_WR);
    if (!await_end(self)) {
        kill(self->process, SIGTERM); // On which srun has Slurm kill the step.
        if (!await_end(self))
            kill(self->process, SIGKILL);
    }
    reap(self->process);
    close(self->socket);
    buffer_release(&self->received);
    free(self);
}
