#include "tertiary-store/counter.h"

#include <stdlib.h>

#include "common/memory.h"
#include "tertiary-store/asking.h"

enum { OPEN_ORDER_LIMIT = 64 };

void order_finish(Order *self)
{
    self->store->admission->order_count--;
    Buffer packed = {0};
    packing_append(&packed, &self->reply.base);
    self->done(self->context, &(StoreReply){.status = (StoreStatus)self->reply.status,
                                            .blob = buffer_bytes(&packed)});
    buffer_release(&packed);
    arena_release(&self->arena);
    free(self);
}

void order_note(Order *self, StoreStatus status, const char *reason)
{
    if (status == STORE_OK || (self->reply.status != STORE_OK && status != STORE_CLOSED))
        return;
    self->reply.status = status;
    self->reply.reason = binary_of_bytes(arena_copy(&self->arena, bytes_of_string(reason)));
}

void order_refuse(Order *self, StoreStatus status, const char *reason)
{
    order_note(self, status, reason);
    order_finish(self);
}

void order_end_step(void *context, const StoreReply *reply)
{
    Order *self = context;
    if (reply->status != STORE_DELETED)
        order_note(self, reply->status, reply->reason);
    if (--self->open_steps == 0)
        order_finish(self);
}

static bool dispatch(Order *self)
{
    switch (self->request->verb) {
    case FLEX__COUNTER__VERB__GREET:
        self->reply.user = binary_of_string(self->user);
        order_finish(self);
        return true;
    case FLEX__COUNTER__VERB__PUT:
    case FLEX__COUNTER__VERB__LIST:
    case FLEX__COUNTER__VERB__DELETE:
        return counter_serve_records(self);
    default:
        return counter_serve_blobs(self);
    }
}

static void begin(void *context, const Outcome *outcome)
{
    Order *self = context;
    order_note(self, outcome->status, outcome->reason);
    if (self->reply.status != STORE_OK)
        order_finish(self);
    else if (!self->request || !dispatch(self))
        order_refuse(self, STORE_INVALID, "the node did not understand the request");
}

void store_serve_user(Store *self, const char *user, Bytes request, StoreCallback *done,
                      void *context)
{
    Order *order = memory_new(1, sizeof *order);
    *order = (Order){
        .store = self, .reply = FLEX__COUNTER__REPLY__INIT, .done = done, .context = context};
    if (++self->admission->order_count > OPEN_ORDER_LIMIT) {
        order_note(order, STORE_BUSY, BUSY_REASON);
    } else {
        order->user = arena_copy(&order->arena, bytes_of_string(user)).data;
        order->request = wire_unpack(&flex__counter__request__descriptor, request, &order->arena);
    }
    call_later(self, 0, begin, order);
}
