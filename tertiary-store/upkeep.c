#include "tertiary-store/upkeep.h"

#include <stdlib.h>

#include "common/memory.h"
#include "tertiary-store/asking.h"
#include "tertiary-store/backup.h"
#include "tertiary-store/census.h"
#include "tertiary-store/membership.h"

enum { OPEN_UPKEEP_LIMIT = 32, PROBLEM_LIMIT_BYTES = 3000 };

void upkeep_say(UpkeepTask *self, const char *format, ...)
{
    buffer_truncate(&self->text, 0);
    va_list arguments;
    va_start(arguments, format);
    buffer_format_list(&self->text, format, arguments);
    va_end(arguments);
}

void upkeep_complain(UpkeepTask *self, const char *format, ...)
{
    self->status = STATUS_CLUSTER;
    if (self->problem.length > PROBLEM_LIMIT_BYTES)
        return;
    if (self->problem.length > 0)
        buffer_append_string(&self->problem, "\n  ");
    va_list arguments;
    va_start(arguments, format);
    buffer_format_list(&self->problem, format, arguments);
    va_end(arguments);
    if (self->problem.length > PROBLEM_LIMIT_BYTES)
        buffer_append_string(&self->problem, "\n  and perhaps more");
}

void upkeep_task_destroy(UpkeepTask *self)
{
    if (!self)
        return;
    buffer_release(&self->text);
    buffer_release(&self->problem);
    free(self);
}

Audience upkeep_members(const Store *store)
{
    Audience audience = {.count = store->view.count, .patience_ms = UPKEEP_PATIENCE_MS};
    for (size_t i = 0; i < audience.count; i++)
        audience.names[i] = store->view.members[i].name;
    return audience;
}

static void close_asker(Asker *self, const StoreReply *reply)
{
    Asker asker = *self;
    free(self);
    asker.store->admission->upkeep_count--;
    if (asker.done)
        asker.done(asker.context, reply);
}

void asker_reply(Asker *self, Progress *progress)
{
    Buffer packed = {0};
    packing_append(&packed, &progress->base);
    close_asker(self, &(StoreReply){.blob = buffer_bytes(&packed)});
    buffer_release(&packed);
}

void asker_refuse(Asker *self, Status status, const char *problem)
{
    Progress progress = FLEX__STORE__PROGRESS__INIT;
    progress.is_finished = true;
    progress.status = status;
    progress.problem = binary_of_string(problem);
    asker_reply(self, &progress);
}

bool asker_fails(Asker *self, StoreStatus status, const char *reason)
{
    if (status == STORE_CLOSED)
        close_asker(self, &(StoreReply){.status = status, .reason = reason});
    else if (status != STORE_OK)
        asker_refuse(self, STATUS_CLUSTER, reason);
    return status != STORE_OK;
}

static void start_task(Store *store, const Upkeep *request, const char *node)
{
    upkeep_task_destroy(store->task);
    UpkeepTask *task = store->task = memory_new(1, sizeof *task);
    *task = (UpkeepTask){.store = store, .id = request->task};
    if (request->kind == FLEX__STORE__UPKEEP__KIND__VERIFY)
        census_verify(task);
    else if (request->kind == FLEX__STORE__UPKEEP__KIND__COLLECT)
        census_collect(task, request->grace_ms);
    else
        membership_change(task, node, request->kind == FLEX__STORE__UPKEEP__KIND__ADD);
}

static void follow_task(Asker *asker, const Upkeep *request, const char *node)
{
    Store *store = asker->store;
    if (!store->task || store->task->id != request->task) {
        if (store->task && !store->task->is_finished) {
            asker_refuse(asker, STATUS_CLUSTER,
                         "this node is busy with another 'flexm store' command; try again later");
            return;
        }
        start_task(store, request, node);
    }
    Progress progress = FLEX__STORE__PROGRESS__INIT;
    progress.is_finished = store->task->is_finished;
    progress.status = store->task->status;
    progress.text = binary_of_bytes(buffer_bytes(&store->task->text));
    progress.problem = binary_of_bytes(buffer_bytes(&store->task->problem));
    asker_reply(asker, &progress);
}

// Gives false if the request is malformed.
static bool dispatch(Asker *asker, const Upkeep *request)
{
    NodeName node = {0};
    if (!request ||
        (request->node.len > 0 && !node_name_read(&node, bytes_of_binary(request->node))))
        return false;
    switch (request->kind) {
    case FLEX__STORE__UPKEEP__KIND__ADD:
    case FLEX__STORE__UPKEEP__KIND__REMOVE:
        if (request->node.len > 0)
            follow_task(asker, request, node.text);
        return request->node.len > 0;
    case FLEX__STORE__UPKEEP__KIND__VERIFY:
    case FLEX__STORE__UPKEEP__KIND__COLLECT:
        follow_task(asker, request, NULL);
        return true;
    case FLEX__STORE__UPKEEP__KIND__BEGIN_BACKUP:
        backup_begin(asker, request->node.len > 0 ? node.text : NULL);
        return true;
    case FLEX__STORE__UPKEEP__KIND__READ:
        return backup_read(asker, request);
    case FLEX__STORE__UPKEEP__KIND__RESTORE:
        return backup_restore(asker, request);
    default:
        return false;
    }
}

typedef struct {
    Asker *asker;
    Arena arena;
    const Upkeep *request;
    bool is_one_too_many;
} Errand;

static void run_errand(void *context, const Outcome *outcome)
{
    Errand *errand = context;
    if (!asker_fails(errand->asker, outcome->status, outcome->reason)) {
        if (errand->is_one_too_many)
            asker_refuse(errand->asker, STATUS_CLUSTER, "too many 'flexm store' commands at once");
        else if (!dispatch(errand->asker, errand->request))
            asker_refuse(errand->asker, STATUS_CLUSTER, "the node did not understand the request");
    }
    arena_release(&errand->arena);
    free(errand);
}

void store_serve(Store *self, Bytes request, StoreCallback *done, void *context)
{
    Errand *errand = memory_new(1, sizeof *errand);
    errand->asker = memory_copy(&(Asker){self, done, context}, sizeof(Asker));
    errand->is_one_too_many = ++self->admission->upkeep_count > OPEN_UPKEEP_LIMIT;
    if (!errand->is_one_too_many && request.length <= STORE_MESSAGE_LIMIT_BYTES)
        errand->request = wire_unpack(&flex__store__upkeep__descriptor, request, &errand->arena);
    call_later(self, 0, run_errand, errand);
}
