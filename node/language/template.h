// Keeping a form's template, and filling it in at each use.
//
// Hygiene comes from marks. Every expansion gives its template's names marks that nothing else has,
// so they neither capture the user's names nor are captured by them. Forms used inside a template
// are expanded when it is declared, which is why one template may hold several marks.
#pragma once

#include "node/language/cursor.h"
#include "node/language/forms.h"

// Copies `template` into `form`. Its marks are 0, or were given out after `last_outer_mark`.
void template_keep(Parser *parser, Form *form, const Node *template, uint32_t last_outer_mark);

// `arguments` has a place for each part of the form. All that comes from the template points at
// `at`.
Node *template_expand(Parser *parser, const Form *form, Node *const *arguments, Position at);
