// A job's description or one of its inputs. Whoever needs one pulls it a part at a time, so that a
// large one neither passes the limit on a message nor holds up the pings behind it.
#pragma once

#include "scheduler/list.h"
#include "scheduler/wire.h"

// A zeroed document is a description of which nothing has come.
typedef struct {
    char *input_name; // NULL for a description.
    Buffer contents;
    uint64_t total;
    bool refused;
    bool is_whole;
    uint64_t pull_due_ms;
    uint32_t pull_gap_ms;
} Document;

void document_release(Document *self);

// Makes it whole at once.
void document_fill(Document *self, Bytes contents, bool refused);

bool document_wants_pull(const Document *self, uint64_t now_ms);

// Asks for the next part. It is asked for again, less and less often, until it comes.
WirePull document_pull(Document *self, uint64_t now_ms);

// False if this is not the part that comes next.
bool document_take(Document *self, const WirePart *part);

// The document must be whole. False if the offset lies outside it.
bool document_part(const Document *self, const WirePull *pull, WirePart *part);

// In a list of things that each start with an input's Document. NULL if it is not there.
void *document_find(const PointerList *inputs, const char *name);
