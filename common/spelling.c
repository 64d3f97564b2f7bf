#include "common/spelling.h"

#include <ctype.h>

enum { LONGEST_NAME_BYTES = 64 };

static size_t least(size_t first, size_t second)
{
    return first < second ? first : second;
}

static bool alike(char left, char right)
{
    return tolower((unsigned char)left) == tolower((unsigned char)right);
}

// Counts insertions, deletions, replacements and swaps of neighbours. Case is free.
static size_t edit_distance(Bytes left, Bytes right)
{
    size_t cost[LONGEST_NAME_BYTES + 1][LONGEST_NAME_BYTES + 1];
    for (size_t i = 0; i <= left.length; i++) {
        for (size_t j = 0; j <= right.length; j++) {
            if (i == 0 || j == 0) {
                cost[i][j] = i + j;
                continue;
            }
            size_t replaced = cost[i - 1][j - 1] + !alike(left.data[i - 1], right.data[j - 1]);
            cost[i][j] = least(replaced, least(cost[i - 1][j], cost[i][j - 1]) + 1);
            if (i > 1 && j > 1 && alike(left.data[i - 1], right.data[j - 2]) &&
                alike(left.data[i - 2], right.data[j - 1]))
                cost[i][j] = least(cost[i][j], cost[i - 2][j - 2] + 1);
        }
    }
    return cost[left.length][right.length];
}

void spelling_offer(Spelling *self, Bytes known)
{
    if (known.length > LONGEST_NAME_BYTES || self->typed.length > LONGEST_NAME_BYTES)
        return;
    size_t distance = edit_distance(self->typed, known);
    bool is_close = distance <= least(self->typed.length / 3, 3);
    if (is_close && (self->best.length == 0 || distance < self->best_distance)) {
        self->best = known;
        self->best_distance = distance;
    }
}

void spelling_suggest(const Spelling *self, Buffer *message)
{
    if (self->best.length > 0)
        buffer_format(message, "; did you mean '%.*s'?", BYTES_FORMAT(self->best));
}
