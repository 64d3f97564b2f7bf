// Where the summary's numbers would mislead, in sentences.
#pragma once

#include "node/experiment/results.h"

void notes_make(const Results *results, Names *notes);
