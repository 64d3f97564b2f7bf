// The mistakes that show only in a whole tree, once its forms are expanded: chiefly values that are
// worked out and then dropped, which in FLEX nearly always means that `=` was written for `<-`.
#pragma once

#include "node/language/cursor.h"

// Fails the parse at the first error, and otherwise adds any warnings to the request's. This is
// also where TREE_DEPTH_LIMIT is enforced.
void mistakes_check(Parser *parser, const Node *program);
