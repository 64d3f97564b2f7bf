// The counter at which a store serves users: the other end of client.h. Nothing outside this room
// includes it; the way in is store_serve_user.
//
//     counter.c          taking a request, and giving its reply
//     counter_records.c  records, and who may touch them
//     counter_blobs.c    chunks
#pragma once

#include "proto/counter.pb-c.h"
#include "tertiary-store/calls.h"

typedef Flex__Counter__Record CounterRecord;
typedef Flex__Counter__Reply CounterReply;
typedef Flex__Counter__Request CounterRequest;

enum { COUNTER_BATCH_LIMIT = 480 }; // Of the records, chunks or chunks asked for in one request.

// One request, until it is answered.
typedef struct {
    Store *store;
    const char *user;
    const CounterRequest *request;
    CounterReply reply;
    Arena arena; // Holds all of the above.
    size_t open_steps;
    StoreCallback *done;
    void *context;
} Order;

// All that the reply points to must last until this returns. It frees the order.
void order_finish(Order *self);

// Makes the reply a refusal, unless it is one already or the status is STORE_OK.
void order_note(Order *self, StoreStatus status, const char *reason);

void order_refuse(Order *self, StoreStatus status, const char *reason);

// A StoreCallback for an order of several `open_steps`. The last one finishes it.
void order_end_step(void *context, const StoreReply *reply);

// These give false, having done nothing, if the request is malformed.
bool counter_serve_records(Order *order);
bool counter_serve_blobs(Order *order);
