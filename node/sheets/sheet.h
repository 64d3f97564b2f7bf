// A sheet at work: a machine of its own that runs the engine in this folder's FLEX files.
//
// Only a sheet's document is ever stored, never this machine, so each release opens an old sheet
// with its own engine. docs/sheets.md describes the document, and requests.flex the requests.
// A sheet may be used from any thread, but from one at a time.
#pragma once

#include <jansson.h>

#include "common/error.h"

typedef struct Sheet Sheet;

// NULL for `document` gives a new sheet. A damaged or newer document is refused.
Sheet *sheet_open(json_t *document, Error *error);
void sheet_destroy(Sheet *self);

// Always gives an object, within seconds. It has "error" if the request was refused, and the sheet
// is then as it was.
json_t *sheet_ask(Sheet *self, json_t *request);

// Rises with each change to the document.
long long sheet_version(const Sheet *self);

// The caller owns a reference to the result, and must not change it.
json_t *sheet_document(Sheet *self);
