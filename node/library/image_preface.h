// The forms and imports of a model, as a self-contained image keeps them.
#pragma once

#include "node/language/parser.h"

void image_preface_append(Buffer *out, const Forms *forms);

// Gives new forms, or NULL.
Forms *image_preface_read(Bytes preface, Error *error);
