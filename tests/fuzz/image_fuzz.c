// Opens and runs any bytes as an image: see tests/image/image_trial.h.
#include "tests/fuzz/fuzz.h"
#include "tests/image/image_trial.h"

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    image_trial((Bytes){(const char *)data, size});
    return 0;
}
