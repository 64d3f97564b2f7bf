// The workbench's parts, started in this order and stopped in the reverse. Their views are listed
// in page/views.js.
#include "node/workbench/workbench.h"

extern const Part live_part;
extern const Part experiment_part;
extern const Part cluster_part;
extern const Part sheets_part;

const Part *const WORKBENCH_PARTS[] = {
    &live_part, &experiment_part, &cluster_part, &sheets_part, NULL,
};
