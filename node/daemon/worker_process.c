#include "node/daemon/worker_process.h"

#include <errno.h>
#include <fcntl.h>
#include <poll.h>
#include <signal.h>
#include <stdlib.h>
#include <sys/mman.h>
#include <sys/prctl.h>
#include <sys/socket.h>
#include <unistd.h>

#include "common/clock.h"
#include "common/memory.h"
#include "node/daemon/runner.h"
#include "node/daemon/worker_protocol.h"

static bool receive_exactly(void *into, size_t length)
{
    for (size_t done = 0; done < length;) {
        ssize_t count = read(WORKER_SOCKET, (char *)into + done, length - done);
        if (count > 0)
            done += (size_t)count;
        else if (count == 0 || errno != EINTR)
            return false;
    }
    return true;
}

static bool send_exactly(Bytes bytes)
{
    for (size_t done = 0; done < bytes.length;) {
        ssize_t count = send(WORKER_SOCKET, bytes.data + done, bytes.length - done, MSG_NOSIGNAL);
        if (count >= 0)
            done += (size_t)count;
        else if (errno != EINTR)
            return false;
    }
    return true;
}

typedef struct {
    Runner *runner;
    bool is_connected;
    Vigilance vigilance;
    Buffer drops; // WorkerOrder: those that came during the turn in hand.
} Worker;

static void report(Worker *self, WorkerReport report)
{
    Buffer message = {0};
    worker_report_write(&message, report);
    self->is_connected &= send_exactly(buffer_bytes(&message));
    buffer_release(&message);
}

static void send_letter(void *worker, const Letterhead *head, Bytes letter)
{
    report(worker, (WorkerReport){.is_letter = true, .head = *head, .letter = letter});
}

static void apply_drops(Worker *self)
{
    for (size_t at = 0; at < self->drops.length; at += sizeof(WorkerOrder)) {
        WorkerOrder order;
        memcpy(&order, self->drops.data + at, sizeof order);
        if (order.kind == ORDER_DROP_SHARE)
            runner_drop_share(self->runner, order.turn.share);
        else
            runner_drop_plan(self->runner, order.turn.plan);
    }
    buffer_release(&self->drops);
}

static void obey(Worker *self, const WorkerOrder *order)
{
    if (order->kind == ORDER_LETTER)
        runner_deliver(self->runner, &order->head, order->letter);
    else if (order->kind == ORDER_TURN)
        report(self, (WorkerReport){.outcome = runner_take_turn(self->runner, &order->turn)});
    else
        buffer_append(&self->drops, order, sizeof *order);
}

static void obey_next_order(Worker *self)
{
    WorkerOrder order;
    self->is_connected &= receive_exactly(&order, sizeof order);
    if (!self->is_connected)
        return;
    char *tail = memory_resize(NULL, order.tail_bytes + 1, 1);
    self->is_connected = receive_exactly(tail, order.tail_bytes) &&
                         worker_order_attach(&order, (Bytes){tail, order.tail_bytes});
    if (self->is_connected)
        obey(self, &order);
    free(tail);
}

static bool await_order(uint64_t wait_ns)
{
    const struct timespec wait = {(time_t)(wait_ns / 1000000000), (long)(wait_ns % 1000000000)};
    return ppoll(&(struct pollfd){WORKER_SOCKET, POLLIN, 0}, 1, &wait, NULL) > 0;
}

static bool has_order(void *context)
{
    (void)context;
    return await_order(0);
}

// No turn is ordered during another.
static bool receive_letters(void *worker, uint64_t wait_ns)
{
    Worker *self = worker;
    if (!courier_watch(&self->vigilance, has_order, NULL, wait_ns) &&
        (wait_ns == 0 || !await_order(wait_ns)))
        return false;
    obey_next_order(self);
    return self->is_connected;
}

// If the host runs out of memory, the kernel should end a worker rather than its daemon.
static void volunteer_for_the_oom_killer(void)
{
    int file = open("/proc/self/oom_score_adj", O_WRONLY | O_CLOEXEC);
    if (file < 0)
        return;
    ssize_t written = write(file, "1000", 4);
    (void)written;
    close(file);
}

bool worker_process_serve(Error *error)
{
    RunnerGauge *gauge =
        mmap(NULL, sizeof *gauge, PROT_READ | PROT_WRITE, MAP_SHARED, WORKER_GAUGE_FILE, 0);
    if (gauge == MAP_FAILED)
        return error_set(error, STATUS_USAGE, "only 'flexm node' can start a worker");
    prctl(PR_SET_PDEATHSIG, SIGKILL);
    prctl(PR_SET_NAME, "flexm-worker");
    volunteer_for_the_oom_killer();

    Worker self = {.is_connected = true};
    self.runner =
        runner_new(gauge, (Courier){&self, send_letter, receive_letters, clock_now_ns}, NULL, NULL);
    while (self.is_connected) {
        obey_next_order(&self);
        apply_drops(&self);
    }
    runner_destroy(self.runner);
    munmap(gauge, sizeof *gauge);
    return true;
}
