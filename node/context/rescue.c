#include "node/context/rescue.h"

#include <inttypes.h>
#include <stdio.h>

#include "common/memory.h"
#include "node/context/export.h"
#include "node/daemon/seed.h"

void rescue_machine(const Context *context, Bytes image, Error *error)
{
    static const char *const FOLDERS[] = {".", P_tmpdir};
    Error failure;
    for (size_t i = 0; i < COUNT_OF(FOLDERS); i++) {
        char path[64];
        snprintf(path, sizeof path, "%s/rescued-%08" PRIx32 ".context", FOLDERS[i],
                 (uint32_t)fresh_seed());
        if (export_write(path, context_name(context)->name, &(ContextPart){MACHINE_PART, image}, 1,
                         &failure)) {
            error_append(error,
                         "\nThe machine is in a file instead. Once the store is back, use:\n"
                         "  flexm context import %s",
                         path);
            return;
        }
    }
    error_append(error, "\nNor could it be kept in a file: %s", failure.message);
}
