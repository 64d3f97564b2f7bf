#include "node/daemon/crew.h"

#include <errno.h>
#include <fcntl.h>
#include <signal.h>
#include <spawn.h>
#include <stdlib.h>
#include <sys/mman.h>
#include <sys/socket.h>
#include <sys/wait.h>
#include <time.h>
#include <unistd.h>

#include "common/clock.h"
#include "common/log.h"
#include "common/memory.h"
#include "node/daemon/runner.h"
#include "node/daemon/worker_protocol.h"

enum {
    IDLE_LIMIT_MS = 2000,
    SPAWN_RETRY_MS = 1000,
    // One step, such as reading a large table, may rightly take minutes on a loaded host. So a
    // silent process is judged by its processor time: it is stuck if it uses none, or far too much.
    CHECK_INTERVAL_MS = 1000,
    STALLED_CHECK_LIMIT = 8,
    TURN_PROCESSOR_LIMIT_S = 600,
    REPORT_LIMIT_BYTES = LETTER_BYTES_LIMIT + CHECKPOINT_BYTES_LIMIT + PARCEL_BYTES_LIMIT,
    READ_BYTES = 64 * 1024,
};

// The watch on a turn that is overdue.
typedef struct {
    unsigned checks;
    unsigned stalled_checks; // In a row.
    struct timespec first;   // The process's processor time at the first check, and at the last.
    struct timespec last;
} Vigil;

typedef struct {
    pid_t predecessor; // Dismissed but not yet waited for, or 0.
    pid_t process;     // 0 if there is none, and then neither is there a socket or a gauge.
    int socket;
    RunnerGauge *gauge;
    Buffer outgoing;
    size_t sent_bytes;
    Buffer incoming;
    uint64_t *plans; // Those whose descriptions it has been given.
    size_t plan_count;
    size_t plan_capacity;
    bool is_in_turn;
    uint64_t first_task; // Of the turn.
    uint64_t active_ms;
    Vigil vigil;
} Worker;

struct Crew {
    Worker *workers;
    unsigned size;
    uint64_t crash_count;
};

Crew *crew_new(unsigned size)
{
    Crew *self = memory_new(1, sizeof *self);
    self->workers = memory_new(size, sizeof *self->workers);
    self->size = size;
    return self;
}

static int wait_for(pid_t process)
{
    int status = 0;
    while (waitpid(process, &status, 0) < 0 && errno == EINTR)
        continue;
    return status;
}

// Gives the killed process to be waited for, or 0.
static pid_t dismiss(Worker *worker)
{
    pid_t process = worker->process;
    if (process) {
        kill(process, SIGKILL);
        close(worker->socket);
        munmap(worker->gauge, sizeof *worker->gauge);
    }
    buffer_release(&worker->outgoing);
    buffer_release(&worker->incoming);
    free(worker->plans);
    *worker = (Worker){.predecessor = worker->predecessor};
    return process;
}

void crew_destroy(Crew *self)
{
    if (!self)
        return;
    for (unsigned i = 0; i < self->size; i++) {
        const pid_t processes[] = {dismiss(&self->workers[i]), self->workers[i].predecessor};
        for (size_t j = 0; j < COUNT_OF(processes); j++) {
            if (processes[j])
                wait_for(processes[j]);
        }
    }
    free(self->workers);
    free(self);
}

// The child inherits the daemon's blocked signals, so a Ctrl-C or a SIGTERM that is sent to the
// whole group does not pass for a crash. /proc/self/exe is this program even after an upgrade.
static bool spawn(pid_t *process, int socket, int gauge_file)
{
    posix_spawn_file_actions_t actions;
    posix_spawn_file_actions_init(&actions);
    // By way of the standard input, since either may be where the other has to go.
    posix_spawn_file_actions_adddup2(&actions, gauge_file, STDIN_FILENO);
    posix_spawn_file_actions_adddup2(&actions, socket, WORKER_SOCKET);
    posix_spawn_file_actions_adddup2(&actions, STDIN_FILENO, WORKER_GAUGE_FILE);
    posix_spawn_file_actions_addopen(&actions, STDIN_FILENO, "/dev/null", O_RDONLY, 0);
    char *arguments[] = {"flexm", "worker", NULL};
    errno = posix_spawn(process, "/proc/self/exe", &actions, NULL, arguments, environ);
    posix_spawn_file_actions_destroy(&actions);
    return errno == 0;
}

static bool hire_with(Worker *worker, const int sockets[2], int gauge_file)
{
    if (gauge_file < 0 || ftruncate(gauge_file, sizeof(RunnerGauge)) != 0)
        return false;
    RunnerGauge *gauge =
        mmap(NULL, sizeof *gauge, PROT_READ | PROT_WRITE, MAP_SHARED, gauge_file, 0);
    if (gauge == MAP_FAILED)
        return false;
    gauge->task = worker->first_task;
    pid_t process;
    if (!spawn(&process, sockets[1], gauge_file)) {
        munmap(gauge, sizeof *gauge);
        return false;
    }
    worker->process = process;
    worker->socket = sockets[0];
    worker->gauge = gauge;
    return true;
}

// A host that is short of processes is no fault of the task's, so the turn just waits.
static void hire(Worker *worker)
{
    worker->active_ms = clock_now_ms();
    int sockets[2] = {-1, -1};
    int gauge_file = memfd_create("flexm-gauge", MFD_CLOEXEC);
    if (socketpair(AF_UNIX, SOCK_STREAM | SOCK_CLOEXEC, 0, sockets) != 0 ||
        !hire_with(worker, sockets, gauge_file)) {
        log_sparingly(LOG_ERROR, "cannot start a worker process: %s", strerror(errno));
        if (sockets[0] >= 0)
            close(sockets[0]);
    }
    if (sockets[1] >= 0)
        close(sockets[1]);
    if (gauge_file >= 0)
        close(gauge_file);
}

// A process that has died is noticed on reading.
static void flush(Worker *worker)
{
    while (worker->process && worker->sent_bytes < worker->outgoing.length) {
        ssize_t count =
            send(worker->socket, worker->outgoing.data + worker->sent_bytes,
                 worker->outgoing.length - worker->sent_bytes, MSG_DONTWAIT | MSG_NOSIGNAL);
        if (count < 0)
            return;
        worker->sent_bytes += (size_t)count;
    }
    if (worker->process) {
        buffer_release(&worker->outgoing);
        worker->sent_bytes = 0;
    }
}

static size_t find_plan(const Worker *worker, uint64_t plan)
{
    size_t index = 0;
    while (index < worker->plan_count && worker->plans[index] != plan)
        index++;
    return index;
}

// False if the worker has it already.
static bool add_plan(Worker *worker, uint64_t plan)
{
    if (find_plan(worker, plan) < worker->plan_count)
        return false;
    worker->plans = memory_reserve(worker->plans, &worker->plan_capacity, worker->plan_count + 1,
                                   sizeof *worker->plans);
    worker->plans[worker->plan_count++] = plan;
    return true;
}

void crew_start_turn(Crew *self, unsigned index, const Turn *turn)
{
    Worker *worker = &self->workers[index];
    WorkerOrder order = {.kind = ORDER_TURN, .turn = *turn};
    if (!add_plan(worker, turn->plan))
        order.turn.description.length = 0;
    worker_order_write(&worker->outgoing, order);
    worker->is_in_turn = true;
    worker->first_task = turn->task;
    worker->vigil = (Vigil){0};
    worker->active_ms = clock_now_ms();
    if (worker->process)
        worker->gauge->task = turn->task;
    else
        hire(worker);
    flush(worker);
}

static void give_order(Worker *worker, WorkerOrder order)
{
    worker_order_write(&worker->outgoing, order);
    flush(worker);
}

void crew_drop_share(Crew *self, unsigned index, uint64_t share)
{
    if (self->workers[index].plan_count > 0)
        give_order(&self->workers[index],
                   (WorkerOrder){.kind = ORDER_DROP_SHARE, .turn.share = share});
}

void crew_deliver_letter(Crew *self, unsigned index, const Letterhead *head, Bytes letter)
{
    if (self->workers[index].plan_count > 0)
        give_order(&self->workers[index],
                   (WorkerOrder){.kind = ORDER_LETTER, .head = *head, .letter = letter});
}

void crew_drop_plan(Crew *self, uint64_t plan)
{
    for (unsigned i = 0; i < self->size; i++) {
        Worker *worker = &self->workers[i];
        size_t index = find_plan(worker, plan);
        if (index == worker->plan_count)
            continue;
        worker->plans[index] = worker->plans[--worker->plan_count];
        give_order(worker, (WorkerOrder){.kind = ORDER_DROP_PLAN, .turn.plan = plan});
    }
}

void crew_poll_items(const Crew *self, zmq_pollitem_t *items)
{
    for (unsigned i = 0; i < self->size; i++) {
        const Worker *worker = &self->workers[i];
        items[i] = (zmq_pollitem_t){
            .fd = worker->process ? worker->socket : -1,
            .events = (short)(ZMQ_POLLIN | (worker->outgoing.length ? ZMQ_POLLOUT : 0))};
    }
}

// False if the process has gone, or says more than any report could hold.
static bool read_more(Worker *worker)
{
    char block[READ_BYTES];
    ssize_t count;
    do {
        count = recv(worker->socket, block, sizeof block, MSG_DONTWAIT);
        if (count <= 0)
            return count < 0 && (errno == EAGAIN || errno == EINTR);
        buffer_append(&worker->incoming, block, (size_t)count);
        worker->active_ms = clock_now_ms();
    } while (count == sizeof block && worker->incoming.length <= REPORT_LIMIT_BYTES);
    return worker->incoming.length <= REPORT_LIMIT_BYTES;
}

// Takes the first report off `rest`, if all of it has come.
static bool take_report(Bytes *rest, WorkerReport *report)
{
    if (rest->length < sizeof *report)
        return false;
    memcpy(report, rest->data, sizeof *report);
    Bytes tail = {rest->data + sizeof *report, report->tail_bytes};
    if (tail.length > rest->length - sizeof *report || !worker_report_attach(report, tail))
        return false;
    *rest = (Bytes){tail.data + tail.length, rest->length - sizeof *report - tail.length};
    return true;
}

static void note_crash(Crew *self, unsigned index, Scheduler *scheduler)
{
    Worker *worker = &self->workers[index];
    uint64_t task = worker->gauge->task;
    int status = wait_for(dismiss(worker)); // It has closed its socket, so it is all but gone.
    self->crash_count++;
    if (WIFSIGNALED(status))
        log_event(LOG_ERROR, "worker %u crashed: %s", index + 1, strsignal(WTERMSIG(status)));
    else
        log_event(LOG_ERROR, "worker %u crashed with status %d", index + 1, WEXITSTATUS(status));
    scheduler_worker_crashed(scheduler, index, task, clock_now_ms());
}

static void converse(Crew *self, unsigned index, Scheduler *scheduler)
{
    Worker *worker = &self->workers[index];
    flush(worker);
    if (!read_more(worker)) {
        note_crash(self, index, scheduler);
        return;
    }
    Buffer incoming = worker->incoming;
    Bytes rest = buffer_bytes(&incoming);
    for (WorkerReport report; take_report(&rest, &report);) {
        if (report.is_letter) {
            report.head.peer.node[CLUSTER_NAME_LIMIT] = '\0';
            scheduler_post(scheduler, &report.head, report.letter, clock_now_ms());
        } else if (worker->is_in_turn) {
            worker->is_in_turn = false;
            scheduler_turn_ended(scheduler, index, &report.outcome, clock_now_ms());
        }
    }
    if (rest.length < incoming.length) {
        worker->incoming = (Buffer){0};
        buffer_append(&worker->incoming, rest.data, rest.length);
        buffer_release(&incoming);
    }
}

static bool is_stuck(Worker *worker)
{
    clockid_t clock;
    struct timespec used;
    if (clock_getcpuclockid(worker->process, &clock) != 0 || clock_gettime(clock, &used) != 0)
        return false;
    Vigil *vigil = &worker->vigil;
    if (vigil->checks++ == 0)
        vigil->first = used;
    bool has_run = used.tv_sec != vigil->last.tv_sec || used.tv_nsec != vigil->last.tv_nsec;
    vigil->stalled_checks = has_run ? 0 : vigil->stalled_checks + 1;
    vigil->last = used;
    return vigil->stalled_checks == STALLED_CHECK_LIMIT ||
           used.tv_sec - vigil->first.tv_sec >= TURN_PROCESSOR_LIMIT_S;
}

// A large process can take seconds to die, so the daemon never waits for one that it has killed.
static void check_quiet_worker(Worker *worker, unsigned index, uint64_t now_ms)
{
    if (worker->predecessor && waitpid(worker->predecessor, NULL, WNOHANG) != 0)
        worker->predecessor = 0;
    uint64_t quiet_ms = now_ms - worker->active_ms;
    if (!worker->process) {
        if (worker->is_in_turn && quiet_ms >= SPAWN_RETRY_MS)
            hire(worker);
    } else if (!worker->is_in_turn) {
        if (worker->gauge->kept_tasks == 0 && quiet_ms >= IDLE_LIMIT_MS && !worker->predecessor)
            worker->predecessor = dismiss(worker);
    } else if (quiet_ms >= CHECK_INTERVAL_MS) {
        worker->active_ms = now_ms;
        if (is_stuck(worker)) {
            log_event(LOG_ERROR, "worker %u is stuck, and is being ended", index + 1);
            kill(worker->process, SIGKILL);
        }
    }
}

void crew_attend(Crew *self, const zmq_pollitem_t *items, Scheduler *scheduler)
{
    for (unsigned i = 0; i < self->size; i++) {
        if (items[i].revents && self->workers[i].process)
            converse(self, i, scheduler);
        else
            check_quiet_worker(&self->workers[i], i, clock_now_ms());
    }
}

uint64_t crew_crash_count(const Crew *self)
{
    return self->crash_count;
}
