#include "node/daemon/worker_process.h"

#include <errno.h>
#include <fcntl.h>
#include <signal.h>
#include <stdlib.h>
#include <sys/mman.h>
#include <sys/prctl.h>
#include <sys/socket.h>
#include <unistd.h>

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

static bool report(const TurnOutcome *outcome)
{
    Buffer message = {0};
    worker_report_write(&message, outcome);
    bool is_sent = send_exactly(buffer_bytes(&message));
    buffer_release(&message);
    return is_sent;
}

static bool take_turn(Runner *runner, WorkerOrder *order)
{
    char *tail = memory_resize(NULL, order->tail_bytes + 1, 1);
    bool is_connected = receive_exactly(tail, order->tail_bytes) &&
                        worker_order_attach(order, (Bytes){tail, order->tail_bytes});
    if (is_connected) {
        TurnOutcome outcome = runner_take_turn(runner, &order->turn);
        is_connected = report(&outcome);
    }
    free(tail);
    return is_connected;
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

    Runner *runner = runner_new(gauge, NULL, NULL);
    for (WorkerOrder order; receive_exactly(&order, sizeof order);) {
        if (order.kind == ORDER_DROP_SHARE)
            runner_drop_share(runner, order.turn.share);
        else if (order.kind == ORDER_DROP_PLAN)
            runner_drop_plan(runner, order.turn.plan);
        else if (!take_turn(runner, &order))
            break;
    }
    runner_destroy(runner);
    munmap(gauge, sizeof *gauge);
    return true;
}
