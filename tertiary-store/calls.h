// A call sends one request to several nodes, repeats it to those that do not reply, and reports
// once. Every request is harmless to repeat. No callback comes from within the making of a call.
#pragma once

#include "tertiary-store/core.h"

enum { PATIENCE_MS = 2000 }; // How long a silent node is waited for, unless a caller says.

typedef struct {
    const char *node;
    const Reply *reply; // It has passed its checks, and is no refusal.
    const View *view;   // The one under which it was given.
} Answer;

// All of it lasts until the callback returns.
typedef struct {
    StoreStatus status; // OK, UNAVAILABLE or CLOSED.
    const char *reason;
    const Answer *answers;
    size_t count;
} Outcome;

typedef void CallDone(void *context, const Outcome *outcome);

// Succeeds with the answers of a majority of members, all counting, all under the present view.
void call_majority(Store *store, const Request *request, CallDone *done, void *context);

typedef struct {
    NodeName names[STORE_MEMBER_LIMIT];
    size_t count;
    uint64_t patience_ms;
} Audience;

Audience audience_of_one(const char *node, uint64_t patience_ms);

// Waits until each node has answered, refused or been silent too long. Succeeds if all answered,
// and gives what answers there are either way.
void call_nodes(Store *store, const Audience *audience, const Request *request, CallDone *done,
                void *context);

// Calls back after a time, with no answers.
void call_later(Store *store, uint64_t delay_ms, CallDone *done, void *context);

// Drops the calls of call_nodes that have this context, without calling back.
void calls_cancel(Store *store, const void *context);

// The member that was quickest to answer the latest call to a majority.
const char *calls_nearest(const Store *store);

struct Calls *calls_new(Store *store);
void calls_destroy(struct Calls *self);

// Ends one call with STORE_CLOSED. False if there is none.
bool calls_close_one(Store *store);

// Takes a message that is not a request, and may take over the arena that holds it and its view.
// False if it is malformed.
bool calls_receive(Store *store, const char *node, const Message *message, const View *view,
                   Arena *arena);

void calls_advance(Store *store);
uint64_t calls_wake_ms(const Store *store);
