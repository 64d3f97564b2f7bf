#include "tests/simulated/recipe.h"

#include "tests/simulated/world.h"

// Appends at least the seed itself.
static void append_noise(Buffer *out, uint64_t seed, uint64_t length)
{
    uint64_t block[64] = {0};
    size_t filled = length < sizeof block ? length / sizeof *block + 1 : 64;
    for (size_t i = 0; i < filled; i++)
        block[i] = scramble(seed + i);
    buffer_append(out, &seed, sizeof seed);
    for (uint64_t done = 0; done < length; done += sizeof block, block[0]++)
        buffer_append(out, block, length - done < sizeof block ? length - done : sizeof block);
}

void recipe_describe(const Recipe *self, Buffer *description)
{
    buffer_append(description, self, sizeof *self);
    append_noise(description, self->salt, self->padding_bytes);
}

bool recipe_read(Bytes description, Recipe *recipe)
{
    if (description.length < sizeof *recipe)
        return false;
    Recipe read;
    memcpy(&read, description.data, sizeof read);
    if (read.padding_bytes > description.length)
        return false;
    Buffer expected = {0};
    recipe_describe(&read, &expected);
    bool is_intact = bytes_equal(description, buffer_bytes(&expected));
    buffer_release(&expected);
    if (is_intact)
        *recipe = read;
    return is_intact;
}

uint64_t recipe_task_us(const Recipe *self, uint64_t task)
{
    if (self->slow_from && task + 1 >= self->slow_from)
        return self->slow_us;
    return self->task_us + scramble(self->salt ^ task) % (self->spread_us + 1);
}

Recipe recipe_of_forks(const Recipe *self, uint64_t count)
{
    return (Recipe){
        .salt = scramble(self->salt),
        .tasks = count,
        .task_us = self->fork_us,
        .more_pieces = self->more_pieces,
        .piece_bytes = self->piece_bytes,
        .fails_from = self->fails_from, // As if the other node had given up on it.
        .input_bytes = self->input_bytes,
        .forks = self->fork_depth > 0 ? self->forks : 0,
        .fork_us = self->fork_us,
        .loan_forks = self->loan_forks,
        .fork_depth = self->fork_depth > 0 ? self->fork_depth - 1 : 0,
    };
}

uint64_t recipe_whole_fork_us(const Recipe *self)
{
    uint64_t whole_us = self->fork_us;
    for (uint64_t level = 0; level < self->fork_depth; level++)
        whole_us = self->fork_us + self->forks * whole_us;
    return whole_us;
}

PieceKind recipe_piece(const Recipe *self, Cursor at, uint64_t edition, Buffer *piece)
{
    buffer_truncate(piece, 0);
    buffer_append(piece, &edition, sizeof edition);
    append_noise(piece, scramble(self->salt + at.task) + at.sequence, self->piece_bytes);
    if (at.sequence < self->more_pieces)
        return PIECE_MORE;
    uint64_t number = at.task + 1;
    bool fails =
        self->fails_from && number >= self->fails_from && (number - self->fails_from) % 7 == 0;
    return fails ? PIECE_FAILED : PIECE_LAST;
}

void recipe_input(const Recipe *self, uint64_t edition, Buffer *contents)
{
    buffer_truncate(contents, 0);
    append_noise(contents, edition, self->input_bytes);
}

uint64_t recipe_edition(Bytes bytes)
{
    uint64_t edition = 0;
    if (bytes.length >= sizeof edition)
        memcpy(&edition, bytes.data, sizeof edition);
    return edition;
}
