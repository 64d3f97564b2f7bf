// report.html: one page for a reader who has not seen the model. It has no scripts and loads
// nothing, so it survives being mailed, previewed and printed.
#pragma once

#include "node/experiment/details.h"
#include "node/experiment/manifest.h"

typedef struct {
    const Results *results;
    const Details *details;
    const Names *notes;
    const Manifest *manifest;
    Buffer *out;
} Report;

void report_write(const Report *self);
