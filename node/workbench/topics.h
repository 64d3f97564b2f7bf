// Server-sent events. Only each topic's latest state is kept, so a page that reads slowly, or not
// at all, costs a bounded amount and delays nobody.
#pragma once

#include "node/workbench/request.h"

typedef struct Topics Topics;

Topics *topics_new(void);

// Ends every stream, now and later.
void topics_close(Topics *self);
void topics_destroy(Topics *self);

void topics_publish(Topics *self, const char *name, const json_t *value);
bool topics_are_watched(Topics *self);

// Replies with a stream that lasts until the page or the workbench goes.
void topics_stream(Topics *self, Request *request);
