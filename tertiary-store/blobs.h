// A blob of up to one chunk is a single entry. A longer one is cut into chunks, each a blob in its
// own right, and an entry under the hash of the whole reaches them in order. So blobs share equal
// chunks, and one rule of reach serves repair and the collector for both. A user's
// client cuts its own chunks, and its blobs are named as chunking.h says.
#pragma once

#include "tertiary-store/core.h"

void blob_put(Store *store, Bytes contents, StoreCallback *done, void *context);
void blob_get(Store *store, Hash hash, StoreCallback *done, void *context);

// The one entry under a hash: a chunk with its `value`, or a longer blob with its `reach`.
void blob_write_entry(Store *store, Hash hash, Bytes value, Bytes reach, StoreCallback *done,
                      void *context);
void blob_read_entry(Store *store, Hash hash, StoreCallback *done, void *context);

// For an entry from a reply that has passed its checks.
bool blob_entry_is_chunk(const Entry *entry, Hash hash);
