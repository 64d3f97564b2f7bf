#include "scheduler/returns.h"

void returns_append(Buffer *returns, const Return *added)
{
    const uint64_t header[] = {added->loan, added->task, added->recalled_end, added->pieces.length};
    buffer_append(returns, header, sizeof header);
    buffer_append(returns, added->pieces.data, added->pieces.length);
}

bool returns_take(Bytes *returns, Return *taken)
{
    uint64_t header[4];
    if (returns->length < sizeof header)
        return false;
    memcpy(header, returns->data, sizeof header);
    *taken = (Return){header[0], header[1], header[2], {returns->data + sizeof header, header[3]}};
    size_t length = sizeof header + taken->pieces.length;
    *returns = (Bytes){returns->data + length, returns->length - length};
    return true;
}
