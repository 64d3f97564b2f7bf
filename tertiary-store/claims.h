// Agreement on one value, for the few things that cannot merge by union. It is Paxos with the
// store itself for its acceptors, as in Disk Paxos: promises and proposals are ordinary entries,
// so they survive lost disks and changes of membership with no machinery of their own.
#pragma once

#include "tertiary-store/core.h"

// The reply's one record holds the value chosen for the key. No record is stored under the key.
void claim_decide(Store *store, const StoreRecord *proposal, StoreCallback *done, void *context);

// As store_claim.
void claim_record(Store *store, const StoreRecord *proposal, StoreCallback *done, void *context);

static inline Bytes record_reach(const StoreRecord *record)
{
    return (Bytes){(const char *)record->blobs, record->blob_count * HASH_BYTES};
}
