// One lock guards the scheduler and all that its callbacks touch. A worker that ends a turn takes
// the lock and tells the scheduler itself, so it has its next turn without waiting for any thread.
#include "node/daemon/local_node.h"

#include <errno.h>
#include <poll.h>
#include <pthread.h>
#include <signal.h>
#include <stdlib.h>
#include <sys/eventfd.h>
#include <unistd.h>

#include "common/clock.h"
#include "common/memory.h"
#include "node/daemon/capacity.h"
#include "node/daemon/runner.h"
#include "node/daemon/waiting.h"

enum { WORKER_STACK_BYTES = 16 * 1024 * 1024, THE_CLIENT = 1 };

static const char LOCAL_NAME[] = "local";

typedef struct {
    void (*apply)(Runner *runner, uint64_t id);
    uint64_t id;
} Drop;

typedef struct {
    LocalNode *node;
    pthread_t thread;
    bool is_started;
    pthread_cond_t wake;
    bool has_turn;
    Turn turn;
    Drop *drops;
    size_t drop_count;
    size_t drop_capacity;
    RunnerGauge gauge;
    Runner *runner;
    Buffer letters; // A queue, of a Letterhead and a letter by turns.
    atomic_bool has_letters;
    Vigilance vigilance;
} Worker;

struct LocalNode {
    Cluster *cluster;
    int doorbell; // Wakes the client's thread.

    pthread_mutex_t input_lock;
    InputFinder *find_input;
    void *input_context;

    // Only the client's thread uses these.
    Buffer to_node;
    Buffer delivering;

    pthread_mutex_t lock;
    Scheduler *scheduler;
    Worker *workers;
    unsigned worker_count;
    Buffer to_client;
    uint64_t client_sleeps_until_ms; // 0 while it is awake.
    bool is_stopping;
};

// A queue is a buffer of messages, each after its length.
static void queue_add(Buffer *queue, Bytes message)
{
    buffer_append(queue, &message.length, sizeof message.length);
    buffer_append(queue, message.data, message.length);
}

static bool queue_read(const Buffer *queue, size_t *offset, Bytes *message)
{
    if (*offset == queue->length)
        return false;
    memcpy(&message->length, queue->data + *offset, sizeof message->length);
    message->data = queue->data + *offset + sizeof message->length;
    *offset += sizeof message->length + message->length;
    return true;
}

static void wake_client(LocalNode *self)
{
    if (self->client_sleeps_until_ms)
        eventfd_write(self->doorbell, 1);
    self->client_sleeps_until_ms = 0;
}

static InputAnswer find_input_in_turn(void *context, const char *name, Buffer *contents)
{
    LocalNode *self = context;
    pthread_mutex_lock(&self->input_lock);
    InputAnswer answer = self->find_input(self->input_context, name, contents);
    pthread_mutex_unlock(&self->input_lock);
    return answer;
}

// It is entered with the lock held, and lets go of it while it works.
static void read_letters(Worker *worker)
{
    Buffer letters = worker->letters;
    worker->letters = (Buffer){0};
    worker->has_letters = false;
    pthread_mutex_unlock(&worker->node->lock);
    Bytes head_bytes, letter;
    for (size_t at = 0;
         queue_read(&letters, &at, &head_bytes) && queue_read(&letters, &at, &letter);) {
        Letterhead head;
        memcpy(&head, head_bytes.data, sizeof head);
        runner_deliver(worker->runner, &head, letter);
    }
    buffer_release(&letters);
    pthread_mutex_lock(&worker->node->lock);
}

static bool has_letters(void *worker)
{
    return ((Worker *)worker)->has_letters;
}

static bool receive_letters(void *context, uint64_t wait_ns)
{
    Worker *worker = context;
    LocalNode *self = worker->node;
    uint64_t end_ns = clock_now_ns() + wait_ns;
    const struct timespec end = {(time_t)(end_ns / 1000000000), (long)(end_ns % 1000000000)};
    if (!courier_watch(&worker->vigilance, has_letters, worker, wait_ns) && wait_ns == 0)
        return false;
    pthread_mutex_lock(&self->lock);
    while (!worker->has_letters && !self->is_stopping &&
           pthread_cond_clockwait(&worker->wake, &self->lock, CLOCK_MONOTONIC, &end) == 0)
        continue;
    bool has_come = worker->has_letters && !self->is_stopping;
    if (has_come)
        read_letters(worker);
    pthread_mutex_unlock(&self->lock);
    return has_come;
}

static void send_letter(void *worker, const Letterhead *head, Bytes letter)
{
    LocalNode *self = ((Worker *)worker)->node;
    pthread_mutex_lock(&self->lock);
    if (!self->is_stopping)
        scheduler_post(self->scheduler, head, letter, clock_now_ms());
    pthread_mutex_unlock(&self->lock);
}

static void deliver_letter(void *context, unsigned index, const Letterhead *head, Bytes letter)
{
    Worker *worker = &((LocalNode *)context)->workers[index];
    queue_add(&worker->letters, (Bytes){(const char *)head, sizeof *head});
    queue_add(&worker->letters, letter);
    worker->has_letters = true;
    pthread_cond_signal(&worker->wake);
}

static void take_turn(Worker *worker, Runner *runner)
{
    LocalNode *self = worker->node;
    Turn turn = worker->turn;
    worker->has_turn = false;
    pthread_mutex_unlock(&self->lock);
    TurnOutcome outcome = runner_take_turn(runner, &turn);
    pthread_mutex_lock(&self->lock);
    if (self->is_stopping)
        return;
    scheduler_turn_ended(self->scheduler, (unsigned)(worker - self->workers), &outcome,
                         clock_now_ms());
    if (scheduler_deadline_ms(self->scheduler) < self->client_sleeps_until_ms)
        wake_client(self);
}

static void apply_drop(Worker *worker, Runner *runner)
{
    Drop drop = worker->drops[--worker->drop_count];
    pthread_mutex_unlock(&worker->node->lock);
    drop.apply(runner, drop.id);
    pthread_mutex_lock(&worker->node->lock);
}

static void *work(void *argument)
{
    Worker *worker = argument;
    LocalNode *self = worker->node;
    const Courier courier = {worker, send_letter, receive_letters, clock_now_ns};
    Runner *runner = worker->runner = runner_new(&worker->gauge, courier, find_input_in_turn, self);
    pthread_mutex_lock(&self->lock);
    while (!self->is_stopping) {
        if (worker->drop_count > 0)
            apply_drop(worker, runner);
        else if (worker->has_letters)
            read_letters(worker);
        else if (worker->has_turn)
            take_turn(worker, runner);
        else
            pthread_cond_wait(&worker->wake, &self->lock);
    }
    pthread_mutex_unlock(&self->lock);
    runner_destroy(runner);
    return NULL;
}

// Signals are left to the client's thread. Gives 0 or an error number.
static int start_thread(Worker *worker)
{
    sigset_t all;
    sigset_t previous;
    sigfillset(&all);
    sigdelset(&all, SIGSEGV);
    sigdelset(&all, SIGPROF);
    pthread_sigmask(SIG_SETMASK, &all, &previous);
    pthread_attr_t attributes;
    pthread_attr_init(&attributes);
    pthread_attr_setstacksize(&attributes, WORKER_STACK_BYTES);
    int code = pthread_create(&worker->thread, &attributes, work, worker);
    pthread_attr_destroy(&attributes);
    pthread_sigmask(SIG_SETMASK, &previous, NULL);
    worker->is_started = code == 0;
    if (worker->is_started)
        pthread_setname_np(worker->thread, "flexm-worker");
    return code;
}

static void start_turn(void *context, unsigned index, const Turn *turn)
{
    LocalNode *self = context;
    Worker *worker = &self->workers[index];
    worker->turn = *turn;
    worker->has_turn = true;
    if (worker->is_started)
        pthread_cond_signal(&worker->wake);
    else
        wake_client(self); // Which starts the thread.
}

static void post_drop(Worker *worker, Drop drop)
{
    if (!worker->is_started)
        return;
    worker->drops = memory_reserve(worker->drops, &worker->drop_capacity, worker->drop_count + 1,
                                   sizeof *worker->drops);
    worker->drops[worker->drop_count++] = drop;
    pthread_cond_signal(&worker->wake);
}

static void drop_share(void *context, unsigned index, uint64_t share)
{
    LocalNode *self = context;
    post_drop(&self->workers[index], (Drop){runner_drop_share, share});
}

static void drop_plan(void *context, uint64_t plan)
{
    LocalNode *self = context;
    for (unsigned i = 0; i < self->worker_count; i++)
        post_drop(&self->workers[i], (Drop){runner_drop_plan, plan});
}

static void send_to_node(void *context, const char *node, Bytes message)
{
    // There is no other node.
    (void)context;
    (void)node;
    (void)message;
}

static void send_to_client(void *context, ClientId client, Bytes message)
{
    (void)client;
    LocalNode *self = context;
    queue_add(&self->to_client, message);
    wake_client(self);
}

LocalNode *local_node_new(unsigned workers, InputFinder *find_input, void *context, Error *error)
{
    int doorbell = eventfd(0, EFD_CLOEXEC | EFD_NONBLOCK);
    if (doorbell < 0) {
        error_format(error, STATUS_USAGE, "cannot start workers: %s", strerror(errno));
        return NULL;
    }
    LocalNode *self = memory_new(1, sizeof *self);
    *self = (LocalNode){.cluster = cluster_new(LOCAL_NAME, TOPOLOGY_DEMOCRATIC),
                        .find_input = find_input,
                        .input_context = context,
                        .doorbell = doorbell,
                        .workers = memory_new(workers, sizeof *self->workers),
                        .worker_count = workers};
    cluster_add_node(self->cluster, LOCAL_NAME)->workers = (int)workers;
    // It is held for microseconds, and groups of sites take it twice in every window.
    self->lock = (pthread_mutex_t)PTHREAD_ADAPTIVE_MUTEX_INITIALIZER_NP;
    pthread_mutex_init(&self->input_lock, NULL);
    for (unsigned i = 0; i < workers; i++) {
        self->workers[i].node = self;
        pthread_cond_init(&self->workers[i].wake, NULL);
    }
    const SchedulerOptions options = {
        .cluster = self->cluster,
        .name = LOCAL_NAME,
        .workers = workers,
        .memory_bytes = capacity_share_for_models(capacity_memory_bytes()),
        .seed = clock_now_ns(),
        .calendar_ms = clock_calendar_ms(),
        .host = {.context = self,
                 .send_to_node = send_to_node,
                 .send_to_client = send_to_client,
                 .start_turn = start_turn,
                 .drop_share = drop_share,
                 .deliver_letter = deliver_letter,
                 .drop_plan = drop_plan,
                 .make_failure = task_failure_piece},
    };
    self->scheduler = scheduler_new(&options, clock_now_ms());
    return self;
}

static void stop_workers(LocalNode *self)
{
    pthread_mutex_lock(&self->lock);
    self->is_stopping = true;
    for (unsigned i = 0; i < self->worker_count; i++) {
        self->workers[i].gauge.must_stop = true;
        pthread_cond_signal(&self->workers[i].wake);
    }
    pthread_mutex_unlock(&self->lock);
    for (unsigned i = 0; i < self->worker_count; i++) {
        if (self->workers[i].is_started)
            pthread_join(self->workers[i].thread, NULL);
        self->workers[i].is_started = false;
    }
}

void local_node_destroy(LocalNode *self)
{
    if (!self)
        return;
    stop_workers(self);
    scheduler_destroy(self->scheduler);
    for (unsigned i = 0; i < self->worker_count; i++) {
        pthread_cond_destroy(&self->workers[i].wake);
        free(self->workers[i].drops);
        buffer_release(&self->workers[i].letters);
    }
    free(self->workers);
    pthread_mutex_destroy(&self->lock);
    pthread_mutex_destroy(&self->input_lock);
    close(self->doorbell);
    buffer_release(&self->to_node);
    buffer_release(&self->to_client);
    buffer_release(&self->delivering);
    cluster_destroy(self->cluster);
    free(self);
}

const Cluster *local_node_cluster(const LocalNode *self)
{
    return self->cluster;
}

void local_node_send(LocalNode *self, Bytes message)
{
    queue_add(&self->to_node, message);
}

// Threads start only when they get work, so a single replication costs one whatever the host.
static bool start_needed_threads(LocalNode *self, Error *error)
{
    for (unsigned i = 0; i < self->worker_count; i++) {
        Worker *worker = &self->workers[i];
        int code = worker->has_turn && !worker->is_started ? start_thread(worker) : 0;
        if (code != 0)
            return error_set(error, STATUS_USAGE, "cannot start worker %u: %s; lower --jobs", i + 1,
                             strerror(code));
    }
    return true;
}

static void drive_scheduler(LocalNode *self)
{
    uint64_t now_ms = clock_now_ms();
    Bytes message;
    for (size_t offset = 0; queue_read(&self->to_node, &offset, &message);)
        scheduler_receive_from_client(self->scheduler, THE_CLIENT, LOCAL_NAME, message, now_ms);
    buffer_truncate(&self->to_node, 0);
    if (scheduler_deadline_ms(self->scheduler) <= now_ms)
        scheduler_tick(self->scheduler, now_ms);
}

// These two are entered with the lock held, and let go of it while they work.

static void deliver(LocalNode *self, Client *client)
{
    Buffer messages = self->to_client;
    self->to_client = self->delivering;
    pthread_mutex_unlock(&self->lock);
    uint64_t now_ms = clock_now_ms();
    Bytes message;
    for (size_t offset = 0; queue_read(&messages, &offset, &message);)
        client_receive(client, 0, message, now_ms);
    buffer_truncate(&messages, 0);
    self->delivering = messages;
    pthread_mutex_lock(&self->lock);
}

static bool sleep_until(LocalNode *self, uint64_t deadline_ms)
{
    deadline_ms = earlier(deadline_ms, scheduler_deadline_ms(self->scheduler));
    self->client_sleeps_until_ms = deadline_ms;
    pthread_mutex_unlock(&self->lock);
    int ready = poll(&(struct pollfd){self->doorbell, POLLIN, 0}, 1, timeout_until(deadline_ms));
    if (ready > 0)
        eventfd_read(self->doorbell, &(eventfd_t){0});
    pthread_mutex_lock(&self->lock);
    self->client_sleeps_until_ms = 0;
    return ready >= 0;
}

Wakening local_node_exchange(LocalNode *self, Client *client, uint64_t deadline_ms, Error *error)
{
    Wakening wakening = WAKENING_USUAL;
    pthread_mutex_lock(&self->lock);
    drive_scheduler(self);
    if (!start_needed_threads(self, error))
        wakening = WAKENING_FAILED;
    else if (self->to_client.length == 0 && !sleep_until(self, deadline_ms))
        wakening = WAKENING_INTERRUPTED;
    if (self->to_client.length > 0)
        deliver(self, client);
    pthread_mutex_unlock(&self->lock);
    return wakening;
}
