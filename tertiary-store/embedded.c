// Processes take turns by two locks, neither of which needs a file of its own. That on the folder
// is the store's. That on the file `format` is held while waiting for the first, so that the holder
// can tell that it is keeping someone, and cannot come back in ahead of them.
#include "tertiary-store/embedded.h"

#include <errno.h>
#include <fcntl.h>
#include <poll.h>
#include <pthread.h>
#include <signal.h>
#include <sodium/randombytes.h>
#include <stdlib.h>
#include <sys/file.h>
#include <sys/param.h>
#include <sys/stat.h>
#include <unistd.h>

#include "common/clock.h"
#include "common/file.h"
#include "common/memory.h"
#include "tertiary-store/rocks_disk.h"

enum {
    LINGER_MS = 100, // Opening costs far more than a request, and requests come in bursts.
    TURN_MS = 200,   // The least that a busy holder keeps it.
    IDLE_POLL_MS = 10,
    LOCK_POLL_MS = 3,
    LOCK_PATIENCE_MS = 60000,
    READY_PATIENCE_MS = 20000,
};

// The name of both its node and its user.
static const char LOCAL[] = "local";

struct Embedded {
    char *folder;
    pthread_t closer;
    bool has_closer;

    pthread_mutex_t lock; // Guards all that follows.
    pthread_cond_t changed;
    int folder_lock; // These are -1 or NULL while it is closed.
    Disk *disk;
    Store *store;
    uint64_t opened_ms;
    uint64_t used_ms;
    bool is_kept_open;
    bool is_ending;
};

// Taking turns

// A file system without locks leaves it to RocksDB to refuse a second process.
static bool try_lock(int file)
{
    return flock(file, LOCK_EX | LOCK_NB) == 0 || errno != EWOULDBLOCK;
}

static bool await_lock(int file, uint64_t deadline_ms)
{
    while (!try_lock(file)) {
        if (clock_now_ms() >= deadline_ms)
            return false;
        poll(NULL, 0, LOCK_POLL_MS);
    }
    return true;
}

// -1 if the store is yet to be made.
static int open_queue(const Embedded *self)
{
    return openat(self->folder_lock, "format", O_RDONLY | O_CLOEXEC | O_NONBLOCK);
}

static bool is_awaited(const Embedded *self)
{
    int queue = open_queue(self);
    if (queue < 0)
        return false;
    bool has_waiter = !try_lock(queue);
    close(queue);
    return has_waiter;
}

static bool take_turn(Embedded *self, Error *error)
{
    self->folder_lock = open(self->folder, O_RDONLY | O_DIRECTORY | O_CLOEXEC);
    if (self->folder_lock < 0)
        return error_set(error, STATUS_CLUSTER, "cannot open the store in %s: %s", self->folder,
                         strerror(errno));
    uint64_t deadline_ms = clock_now_ms() + LOCK_PATIENCE_MS;
    int queue = open_queue(self);
    // A waiter that has been suspended must not keep everyone out, so the queue may be jumped.
    if (queue >= 0)
        await_lock(queue, clock_now_ms() + (uint64_t)10 * TURN_MS);
    bool has_turn = await_lock(self->folder_lock, deadline_ms);
    if (queue >= 0)
        close(queue);
    return has_turn ||
           error_set(error, STATUS_CLUSTER, "another flexm has held the store in %s for %d s",
                     self->folder, LOCK_PATIENCE_MS / 1000);
}

// Driving

static void await_work(const Embedded *self, uint64_t deadline_ms)
{
    uint64_t now_ms = clock_now_ms();
    uint64_t wake_ms = MIN(store_wake_ms(self->store), deadline_ms);
    struct pollfd sync = {.fd = rocks_disk_descriptor(self->disk), .events = POLLIN};
    if (wake_ms > now_ms)
        poll(&sync, 1, (int)MIN(wake_ms - now_ms, (uint64_t)INT32_MAX));
}

static void turn(Embedded *self, uint64_t deadline_ms)
{
    await_work(self, deadline_ms);
    store_advance(self->store, clock_now_ms());
}

static void send_nowhere(void *context, const char *node, Bytes message)
{
    (void)context;
    (void)node;
    (void)message;
}

static bool await_readiness(Embedded *self, Error *error)
{
    uint64_t deadline_ms = clock_now_ms() + READY_PATIENCE_MS;
    for (;; turn(self, deadline_ms)) {
        StoreHealth health = store_health(self->store);
        if (health.state == REPLICA_SPARE || health.member_count > 1)
            return error_set(error, STATUS_CLUSTER,
                             "the store in %s is a node's; reach it with --cluster", self->folder);
        if (health.state == REPLICA_COUNTING)
            return true;
        if (health.state == REPLICA_FAILED || clock_now_ms() >= deadline_ms)
            return error_set(error, STATUS_CLUSTER, "cannot use the store in %s: %s", self->folder,
                             health.summary);
    }
}

// Opening and closing

static void close_store(Embedded *self)
{
    store_destroy(self->store);
    rocks_disk_close(self->disk);
    if (self->folder_lock >= 0)
        close(self->folder_lock);
    self->store = NULL;
    self->disk = NULL;
    self->folder_lock = -1;
}

static bool start_store(Embedded *self, Error *error)
{
    StoreOptions options = {.name = LOCAL,
                            .send = send_nowhere,
                            .now_ms = clock_now_ms(),
                            .wall_ms = clock_calendar_ms()};
    randombytes_buf(&options.seed, sizeof options.seed);
    self->store = store_new(&options);
    store_set_nodes(self->store, &(StoreNode){LOCAL, true}, 1);
    return store_use_disk(self->store, self->disk, error) && await_readiness(self, error);
}

static bool open_store(Embedded *self, Error *error)
{
    if (folder_make(self->folder, error) && take_turn(self, error))
        self->disk = rocks_disk_open_briefly(self->folder, error);
    if (self->disk && start_store(self, error)) {
        self->opened_ms = clock_now_ms();
        return true;
    }
    close_store(self);
    error->status = STATUS_CLUSTER;
    return false;
}

static bool has_lingered_enough(const Embedded *self)
{
    uint64_t idle_ms = clock_now_ms() - self->used_ms;
    return idle_ms >= LINGER_MS || (idle_ms >= IDLE_POLL_MS && is_awaited(self));
}

static void *close_when_idle(void *context)
{
    Embedded *self = context;
    pthread_mutex_lock(&self->lock);
    while (!self->is_ending) {
        uint64_t due_ms = clock_now_ms() + IDLE_POLL_MS;
        struct timespec due = {(time_t)(due_ms / 1000), (long)(due_ms % 1000) * 1000 * 1000};
        if (!self->store || self->is_kept_open)
            pthread_cond_wait(&self->changed, &self->lock);
        else if (has_lingered_enough(self))
            close_store(self);
        else
            pthread_cond_clockwait(&self->changed, &self->lock, CLOCK_MONOTONIC, &due);
    }
    pthread_mutex_unlock(&self->lock);
    return NULL;
}

// Signals are the business of the program's main thread.
static bool start_closer(Embedded *self)
{
    sigset_t all;
    sigset_t before;
    sigfillset(&all);
    pthread_sigmask(SIG_BLOCK, &all, &before);
    bool is_started = pthread_create(&self->closer, NULL, close_when_idle, self) == 0;
    pthread_sigmask(SIG_SETMASK, &before, NULL);
    return is_started;
}

Embedded *embedded_new(const char *folder)
{
    Embedded *self = memory_new(1, sizeof *self);
    self->folder = memory_copy_string(folder);
    self->folder_lock = -1;
    pthread_mutex_init(&self->lock, NULL);
    pthread_cond_init(&self->changed, NULL);
    return self;
}

void embedded_destroy(Embedded *self)
{
    if (!self)
        return;
    pthread_mutex_lock(&self->lock);
    self->is_ending = true;
    pthread_cond_signal(&self->changed);
    pthread_mutex_unlock(&self->lock);
    if (self->has_closer)
        pthread_join(self->closer, NULL);
    close_store(self);
    pthread_mutex_destroy(&self->lock);
    pthread_cond_destroy(&self->changed);
    free(self->folder);
    free(self);
}

// Requests

typedef struct {
    Buffer *reply;
    bool is_answered;
} Waiting;

static void take_reply(void *context, const StoreReply *reply)
{
    Waiting *waiting = context;
    buffer_append(waiting->reply, reply->blob.data, reply->blob.length);
    waiting->is_answered = true;
}

static bool serve(Embedded *self, Bytes request, Buffer *reply, Error *error)
{
    if (self->store && !self->is_kept_open && clock_now_ms() >= self->opened_ms + TURN_MS &&
        is_awaited(self))
        close_store(self);
    if (!self->store && !open_store(self, error))
        return false;
    Waiting waiting = {.reply = reply};
    // The store's clock has stood still since the last request.
    store_advance(self->store, clock_now_ms());
    if (self->is_kept_open)
        store_serve(self->store, request, take_reply, &waiting);
    else
        store_serve_user(self->store, LOCAL, request, take_reply, &waiting);
    while (!waiting.is_answered)
        turn(self, UINT64_MAX);
    self->used_ms = clock_now_ms();
    return true;
}

// A folder that cannot be looked into may well hold a store, so that is left for opening to report.
static bool is_absent(const char *folder)
{
    struct stat status;
    if (stat(folder, &status) != 0)
        return errno == ENOENT;
    return S_ISDIR(status.st_mode) && access(folder, X_OK) == 0 && !rocks_disk_exists(folder);
}

static bool call(void *context, Bytes request, bool writes, Buffer *reply, Error *error)
{
    Embedded *self = context;
    buffer_truncate(reply, 0);
    if (!writes && is_absent(self->folder))
        return true;
    pthread_mutex_lock(&self->lock);
    bool is_served = serve(self, request, reply, error);
    self->has_closer = self->has_closer || start_closer(self);
    if (!self->has_closer)
        close_store(self);
    pthread_cond_signal(&self->changed);
    pthread_mutex_unlock(&self->lock);
    return is_served;
}

static void destroy(void *context)
{
    embedded_destroy(context);
}

StoreTransport embedded_transport(Embedded *self)
{
    return (StoreTransport){call, destroy, self, LOCAL};
}

bool embedded_call_upkeep(Embedded *self, Bytes request, Buffer *reply, Error *error)
{
    buffer_truncate(reply, 0);
    pthread_mutex_lock(&self->lock);
    self->is_kept_open = true;
    bool is_served = serve(self, request, reply, error);
    pthread_mutex_unlock(&self->lock);
    return is_served;
}

void embedded_work(Embedded *self, int duration_ms)
{
    uint64_t deadline_ms = clock_now_ms() + (uint64_t)duration_ms;
    pthread_mutex_lock(&self->lock);
    while (self->store && clock_now_ms() < deadline_ms)
        turn(self, deadline_ms);
    pthread_mutex_unlock(&self->lock);
}
