#include "node/machine/turns.h"

#include <math.h>
#include <stdlib.h>

#include "node/machine/frames.h"
#include "node/machine/report.h"

void turn_warn(Machine *machine, Site site)
{
    report_warning(machine, WARNING_EVERY_WAITS, site, NULL,
                   "the body of this 'every' waits, which puts off its next turn; to start "
                   "each one as a process of its own, write 'act' before it");
}

static void note_if_in_turn(Buffer *sites, Instance *process)
{
    Site site = {0};
    for (Frame frame = frame_innermost(process); frame.registers; frame = frame_caller(frame))
        site = frame_site(frame);
    if (!site.code || site.code->is_library)
        return;
    for (uint32_t i = site.instruction; i < site.code->length; i++)
        if (site.code->opcodes[i] == OP_CHECK_TURN &&
            site.instruction >= site.code->instructions[i].wide)
            buffer_append(sites, &(Site){site.code, i}, sizeof(Site));
}

static bool is_waiting_every(Instance *instance)
{
    // A process that leaves or holds for ever may have been collected, so none such is counted.
    bool waits = instance->state == STATE_IN_LINE || instance->state == STATE_UNTIL ||
                 (instance->state == STATE_HOLDING && instance->wake < INFINITY);
    return waits && instance->object.flags & INSTANCE_IS_PROCESS &&
           bytes_are(instance_code(instance)->name->bytes, "every");
}

static int compare_sites(const void *left, const void *right)
{
    Source first_source;
    Source second_source;
    Position first = site_position(*(const Site *)left, &first_source);
    Position second = site_position(*(const Site *)right, &second_source);
    return strcmp(first_source.name, second_source.name)
               ?: (first.offset > second.offset) - (first.offset < second.offset);
}

// They come in the order of the source, since that of the heap is not the same after a thaw.
void turns_warn_at_end(Machine *machine)
{
    Buffer *found = &machine->scratch;
    buffer_truncate(found, 0);
    for (size_t i = 0; machine->host.warn && i < machine->heap.object_count; i++) {
        Object *object = machine->heap.objects[i];
        if (object->type == OBJECT_INSTANCE && is_waiting_every((Instance *)object))
            note_if_in_turn(found, (Instance *)object);
    }
    Site *sites = (Site *)found->data;
    size_t count = found->length / sizeof(Site);
    if (count)
        qsort(sites, count, sizeof(Site), compare_sites);
    for (size_t i = 0; i < count; i++)
        turn_warn(machine, sites[i]);
}
