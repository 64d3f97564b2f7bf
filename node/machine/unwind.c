#include "node/machine/unwind.h"

#include "node/machine/coroutine.h"
#include "node/machine/frames.h"
#include "node/machine/layers.h"
#include "node/machine/report.h"
#include "node/machine/resource.h"
#include "node/machine/show.h"
#include "node/machine/watcher.h"

static uint32_t first_region_ending_after(Site site)
{
    uint32_t low = 0;
    for (uint32_t high = site.code->region_count; low < high;) {
        uint32_t middle = low + (high - low) / 2;
        if (site.code->regions[middle].end <= site.instruction)
            low = middle + 1;
        else
            high = middle;
    }
    return low;
}

// Steps outwards through the regions round a frame's instruction. Start with NULL.
static const Region *next_region(Frame frame, const Region *region)
{
    Site site = frame_site(frame);
    for (uint32_t i = region ? (uint32_t)(region - site.code->regions) + 1
                             : first_region_ending_after(site);
         i < site.code->region_count; i++) {
        region = &site.code->regions[i];
        if (site.instruction >= region->start && site.instruction < region->end)
            return region;
    }
    return NULL;
}

static uint32_t handler_of(const Region *region, RaiseKind kind)
{
    if (kind == RAISE_FATAL)
        return 0;
    return kind == RAISE_ERROR ? region->on_error : region->on_interrupt;
}

bool unwind_would_catch(Instance *process, RaiseKind kind)
{
    for (Frame frame = frame_innermost(process); frame.registers; frame = frame_caller(frame))
        for (const Region *region = NULL; (region = next_region(frame, region));)
            if (handler_of(region, kind))
                return true;
    return false;
}

static void leave_region(Machine *machine, Instance *process, Value *registers,
                         const Region *region)
{
    if (region->kind == REGION_USE)
        resource_end_use(machine, &registers[region->slot]);
    else if (region->kind == REGION_WITHIN)
        process->thread.order = value_as(registers[region->slot], OBJECT_ORDER);
    else if (region->kind == REGION_PURE)
        watchers_end_pure(machine);
}

static void unwind(Machine *machine, Instance *process, RaiseKind kind, Value value)
{
    for (Frame frame = frame_innermost(process); frame.registers;) {
        for (const Region *region = NULL; (region = next_region(frame, region));) {
            if (handler_of(region, kind)) {
                frame.registers[region->slot] = value;
                process->thread.registers = frame.registers;
                process->thread.next =
                    frame_site(frame).code->instructions + handler_of(region, kind);
                return;
            }
            leave_region(machine, process, frame.registers, region);
        }
        Frame caller = frame_caller(frame);
        if (!frame_is_outermost_of_stack(frame))
            process->depth--;
        else if (frame.coroutine)
            coroutine_abandon(machine, process);
        frame = caller;
    }
}

void unwind_completely(Machine *machine, Instance *process)
{
    unwind(machine, process, RAISE_FATAL, VALUE_NONE);
}

void unwind_release_claims(Machine *machine, Instance *coroutine)
{
    for (Frame frame = frame_innermost(coroutine); frame.registers; frame = frame_caller(frame))
        for (const Region *region = NULL; (region = next_region(frame, region));)
            if (region->kind == REGION_USE)
                resource_end_use(machine, &frame.registers[region->slot]);
}

static void end_interrupted(Machine *machine, RaiseKind kind, Value cause)
{
    if (kind == RAISE_PREEMPTION)
        machine_fail(machine, "this process was preempted, and nothing handles that; put its "
                              "'use' in 'try … on interrupt cause …', or write 'use … for TIME', "
                              "which carries on by itself");
    if (machine->current == machine->main)
        machine_fail(machine, "the main process was interrupted by %s, and nothing handles that",
                     value_describe(machine, cause).text);
    process_end(machine, machine->current, VALUE_NONE);
}

static bool try_to_handle(Machine *machine)
{
    if (!machine->current || !unwind_would_catch(machine->current, machine->raised_kind))
        return false;
    if (value_is_absent(machine->raised))
        machine->raised = value_of_bytes(machine, buffer_bytes(&machine->message));
    unwind(machine, machine->current, machine->raised_kind, machine->raised);
    return true;
}

void unwind_raised(Machine *machine)
{
    RaiseKind kind = machine->raised_kind;
    if (machine->state == MACHINE_FAILED || try_to_handle(machine))
        return;
    if (kind == RAISE_INTERRUPT || kind == RAISE_PREEMPTION) {
        end_interrupted(machine, kind, machine->raised);
        return;
    }
    bool is_in_test = machine->observer && machine->current == machine->watchers.tester;
    if (kind == RAISE_ERROR && is_in_test &&
        (watcher_absorb_error(machine) || try_to_handle(machine)))
        return;
    report_failure(machine);
}
