#include "node/experiment/task_sites.h"

#include "node/experiment/task_state.h"

Sites *task_sites(const Task *self)
{
    return self->fork ? NULL : simulation_sites(self->simulation);
}

uint32_t task_sites_wish(const Task *self)
{
    return self->job->sites;
}

void task_count_wait(Task *self, uint64_t waited_ns)
{
    self->running_ns += waited_ns;
}

Task *task_go_back(Task *lost, Bytes checkpoint, uint64_t checkpoint_sequence, uint64_t sequence)
{
    // What a user has seen and typed cannot be gone through again. On one host, though, a worker is
    // lost only for want of memory.
    if (task_has_console()) {
        simulation_abort(lost->simulation, "this computer has too little memory for all the sites");
        lost->state = SIMULATION_FAILED;
        return lost;
    }
    Plan *plan = lost->plan;
    uint64_t index = lost->index;
    task_destroy(lost);
    Task *self = checkpoint.length ? task_resume(plan, NULL, index, checkpoint, checkpoint_sequence)
                                   : task_new(plan, NULL, index);
    self->repeated_pieces += sequence - checkpoint_sequence;
    return self;
}

void task_places_piece(Bytes places, Buffer *piece)
{
    const char header[PIECE_HEADER_BYTES] = {PIECE_FORMAT, PIECE_PLACES};
    buffer_append(piece, header, sizeof header);
    buffer_append(piece, places.data, places.length);
}

Task *task_new_stand_in(Plan *plan, uint64_t index)
{
    return task_prepare(plan, NULL, index);
}

Sites *task_take_hand(Task *stand_in, Bytes hand, SiteCourier courier, Error *error)
{
    SimulationOptions options = task_options(stand_in);
    return sites_take_hand(plan_model(stand_in->plan), &options, hand, courier, error);
}
