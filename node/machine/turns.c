#include "node/machine/turns.h"

#include <math.h>

#include "node/machine/frames.h"
#include "node/machine/report.h"

void turn_warn(Machine *machine, Site site)
{
    report_warning(machine, WARNING_EVERY_WAITS, site, NULL,
                   "the body of this 'every' waits, which puts off its next turn; to start "
                   "each one as a process of its own, write 'act' before it");
}

static void warn_if_in_turn(Machine *machine, Instance *process)
{
    Site site = {0};
    for (Frame frame = frame_innermost(process); frame.registers; frame = frame_caller(frame))
        site = frame_site(frame);
    if (!site.code || site.code->is_library)
        return;
    for (uint32_t i = site.instruction; i < site.code->length; i++)
        if (site.code->opcodes[i] == OP_CHECK_TURN &&
            site.instruction >= site.code->instructions[i].wide)
            turn_warn(machine, (Site){site.code, i});
}

static bool is_waiting_every(Instance *instance)
{
    // A process that leaves or holds for ever may have been collected, so none such is counted.
    bool waits = instance->state == STATE_IN_LINE || instance->state == STATE_UNTIL ||
                 (instance->state == STATE_HOLDING && instance->wake < INFINITY);
    return waits && instance->object.flags & INSTANCE_IS_PROCESS &&
           bytes_are(instance_code(instance)->name->bytes, "every");
}

void turns_warn_at_end(Machine *machine)
{
    for (size_t i = 0; machine->host.warn && i < machine->heap.object_count; i++) {
        Object *object = machine->heap.objects[i];
        if (object->type == OBJECT_INSTANCE && is_waiting_every((Instance *)object))
            warn_if_in_turn(machine, (Instance *)object);
    }
}
