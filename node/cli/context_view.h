// Lists of contexts and of their versions, for a person or for a script.
#pragma once

#include "node/context/catalogue.h"

void context_view_list(const Catalogue *catalogue, const char *user, bool as_json, Buffer *out);
void context_view_history(const History *history, bool as_json, Buffer *out);
