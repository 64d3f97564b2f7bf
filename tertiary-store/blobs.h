// A blob of up to one chunk is a single entry. A longer one is cut into chunks, each a blob in its
// own right, and an entry under the hash of the whole reaches them in order. So blobs share equal
// chunks, and one rule of reach serves repair and the collector for both.
#pragma once

#include "tertiary-store/core.h"

void blob_put(Store *store, Bytes contents, StoreCallback *done, void *context);
void blob_get(Store *store, Hash hash, StoreCallback *done, void *context);
