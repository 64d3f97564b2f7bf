// Estimates as a person should read them: with no more digits than their intervals support.
#pragma once

#include "node/experiment/statistics.h"

typedef enum { FIGURE_PLAIN, FIGURE_PERCENT, FIGURE_SIGNED } FigureStyle;

typedef struct {
    char mean[48];   // "-" if there is none.
    char margin[48]; // Such as "± 0.25"; empty if there is no interval, or no variation.
} Figure;

Figure figure_of(Estimate estimate, FigureStyle style);

// A number that is only an illustration, to three digits or so.
Figure figure_rough(double number, FigureStyle style);
