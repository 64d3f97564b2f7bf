// The workbench's parts, started in this order and stopped in the reverse. Their views are listed
// in page/views.js.
#include "node/workbench/workbench.h"

const Part *const WORKBENCH_PARTS[] = {
    NULL,
};
