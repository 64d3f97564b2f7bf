// Nothing that a peer sends is acted on until it has passed one of these.
#pragma once

#include "tertiary-store/entry.h"

enum { BOUND_LIMIT_BYTES = ENTRY_KEY_LIMIT_BYTES + 1 }; // Of a scan's `from`, `to` and `next`.

bool check_request(const Request *request);

// What an asker remembers of its request, to judge the replies by.
typedef struct {
    Flex__Store__Verb verb;
    size_t item_count;
    Buffer from;
    Buffer to;
    bool heads_only;
} Expectation;

Expectation expectation_of(const Request *request);
void expectation_release(Expectation *self);

// A refusal passes whatever else it holds, and must be used for nothing but its reason.
bool check_reply(const Expectation *expected, const Reply *reply);
