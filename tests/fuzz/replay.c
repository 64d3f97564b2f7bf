// Feeds files to a fuzz target, so that the kept inputs are tested in builds without libFuzzer.
#include <stdio.h>
#include <stdlib.h>

#include "common/file.h"
#include "common/memory.h"
#include "tests/fuzz/fuzz.h"

enum { INPUT_BYTES_LIMIT = 64 << 20 };

int main(int argc, char **argv)
{
    for (int i = 1; i < argc; i++) {
        Buffer contents = {0};
        Error error;
        if (!file_read(argv[i], INPUT_BYTES_LIMIT, &contents, &error))
            return error_print(&error);
        fprintf(stderr, "%s\n", argv[i]);
        // With no room to spare, a sanitizer sees any read past the end.
        uint8_t *exact = memory_new(contents.length, 1);
        memcpy(exact, buffer_string(&contents), contents.length);
        LLVMFuzzerTestOneInput(exact, contents.length);
        free(exact);
        buffer_release(&contents);
    }
    return 0;
}
