// The page's own files, from node/workbench/page, built into the program.
#pragma once

#include "node/workbench/request.h"

// False, with no reply, if `path` is none of them.
bool page_serve(Request *request, const char *path, const char *token);
