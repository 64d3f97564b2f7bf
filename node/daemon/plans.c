#include "node/daemon/plans.h"

#include <stdlib.h>

#include "common/arena.h"
#include "common/memory.h"
#include "node/experiment/lender.h"

typedef struct KnownInput {
    struct KnownInput *next;
    Input input;
} KnownInput;

// A client's job.
typedef struct {
    Plans *plans;
    char id[JOB_ID_LIMIT + 1];
    unsigned users;
    Plan *plan; // NULL until the description has come, or if it could not be opened.
    const char *failure;
    KnownInput *inputs;
    Arena arena;
} KeptJob;

// What the scheduler calls a plan: the job itself, or one of its loans.
typedef struct KeptPlan {
    struct KeptPlan *next;
    uint64_t id;
    KeptJob *job;
    Borrowed *borrowed;
    Buffer invitation;
    char *failure;
} KeptPlan;

static const Input *find_known_input(const KeptJob *job, const char *name)
{
    for (const KnownInput *known = job->inputs; known; known = known->next) {
        if (strcmp(known->input.name, name) == 0)
            return &known->input;
    }
    return NULL;
}

static void need_input(Plans *self, const char *name)
{
    buffer_truncate(&self->needed_input, 0);
    buffer_append_string(&self->needed_input, name);
}

static InputAnswer find_input(void *context, const char *name, Buffer *contents)
{
    KeptJob *job = context;
    Plans *self = job->plans;
    if (self->find_input)
        return self->find_input(self->context, name, contents);
    const Input *input = find_known_input(job, name);
    if (input) {
        buffer_append(contents, input->contents.data, input->contents.length);
        return input->refused ? INPUT_REFUSED : INPUT_READY;
    }
    need_input(self, name);
    return INPUT_PENDING;
}

static void compile(KeptJob *job, Bytes description)
{
    if (job->plan || job->failure)
        return;
    Error error;
    job->plan = plan_open(arena_copy(&job->arena, description), find_input, job, &error);
    if (!job->plan)
        job->failure = arena_copy(&job->arena, bytes_of_string(error.message)).data;
}

static void learn_input(KeptJob *job, const Input *input)
{
    if (strcmp(input->name, INPUT_OF_JOB) == 0) {
        compile(job, input->contents);
    } else if (!find_known_input(job, input->name)) {
        KnownInput *known = arena_allocate(&job->arena, sizeof *known);
        known->input = (Input){.name = arena_copy(&job->arena, bytes_of_string(input->name)).data,
                               .refused = input->refused,
                               .contents = arena_copy(&job->arena, input->contents)};
        known->next = job->inputs;
        job->inputs = known;
    }
}

static KeptJob *job_for(Plans *self, const Turn *turn)
{
    for (const KeptPlan *kept = self->kept; kept; kept = kept->next) {
        if (strcmp(kept->job->id, turn->job) == 0)
            return kept->job;
    }
    KeptJob *job = memory_new(1, sizeof *job);
    job->plans = self;
    memcpy(job->id, turn->job, sizeof job->id);
    return job;
}

static KeptPlan *plan_for(Plans *self, const Turn *turn)
{
    for (KeptPlan *kept = self->kept; kept; kept = kept->next) {
        if (kept->id == turn->plan)
            return kept;
    }
    KeptPlan *kept = memory_new(1, sizeof *kept);
    *kept = (KeptPlan){.next = self->kept, .id = turn->plan, .job = job_for(self, turn)};
    kept->job->users++;
    self->kept = kept;
    Error error;
    if (!turn->is_lent)
        compile(kept->job, turn->description);
    else if (turn->seating.is_seat)
        buffer_append(&kept->invitation, turn->description.data, turn->description.length);
    else if (!(kept->borrowed = borrowed_open(turn->description, &error)))
        kept->failure = memory_copy_string(error.message);
    return kept;
}

TurnPlan plans_open(Plans *self, const Turn *turn)
{
    buffer_truncate(&self->needed_input, 0);
    const KeptPlan *kept = plan_for(self, turn);
    KeptJob *job = kept->job;
    if (turn->input)
        learn_input(job, turn->input);
    if (kept->failure || job->failure)
        return (TurnPlan){.failure = kept->failure ?: job->failure};
    if (!job->plan)
        need_input(self, INPUT_OF_JOB);
    return (TurnPlan){job->plan, kept->borrowed, buffer_bytes(&kept->invitation), NULL};
}

static void let_go_of_job(KeptJob *job)
{
    if (--job->users > 0)
        return;
    plan_destroy(job->plan);
    arena_release(&job->arena);
    free(job);
}

void plans_drop(Plans *self, uint64_t plan)
{
    for (KeptPlan **link = &self->kept; *link; link = &(*link)->next) {
        KeptPlan *kept = *link;
        if (kept->id != plan)
            continue;
        *link = kept->next;
        let_go_of_job(kept->job);
        borrowed_destroy(kept->borrowed);
        buffer_release(&kept->invitation);
        free(kept->failure);
        free(kept);
        return;
    }
}

void plans_release(Plans *self)
{
    while (self->kept)
        plans_drop(self, self->kept->id);
    buffer_release(&self->needed_input);
}
