#include "node/machine/report.h"

#include <unistr.h>

#include "common/memory.h"
#include "common/number.h"
#include "node/machine/frames.h"
#include "node/machine/watcher.h"

enum { LISTED_CALLS = 8, MESSAGE_BYTES = 1500 };

// Room for more than there are, since images hold the keys that this makes.
enum { WARNING_KINDS = 64 };

static void append_located(Buffer *out, Site site, const char *severity, const char *message)
{
    Source source;
    if (site.code)
        position_report(out, site_position(site, &source), severity, message);
    else
        buffer_format(out, "%s: %s", severity, message);
}

static void append_procedure_name(Buffer *out, Code *code)
{
    Source source;
    if (code->is_named)
        buffer_append(out, code->name->bytes.data, code->name->bytes.length);
    else if (bytes_are(code->name->bytes, "main"))
        buffer_append_string(out, "the main process");
    else
        buffer_format(out, "the %.*s of line %u", BYTES_FORMAT(code->name->bytes),
                      position_locate(site_position((Site){code, code->length - 1}, &source)).line);
}

void report_process_name(Machine *machine, Buffer *out, Instance *process)
{
    if (process == machine->main)
        buffer_append_string(out, "the main process");
    else
        append_procedure_name(out, instance_code(process));
}

// Gives `count` with the process's calls added.
static size_t append_calls(Buffer *out, Instance *process, size_t count)
{
    for (Frame frame = frame_innermost(process); frame.registers; frame = frame_caller(frame)) {
        Site site = frame_site(frame);
        if (site.code->is_library || count++ > LISTED_CALLS)
            continue;
        buffer_append_string(out, count == 1 ? ", in " : "\n  called by ");
        append_procedure_name(out, site.code);
        if (count > 1) {
            Source source;
            LineAndColumn place = position_locate(site_position(site, &source));
            buffer_format(out, " at %s:%u", source.name, place.line);
        }
    }
    return count;
}

static void append_chain(Machine *machine, Buffer *out, Instance *process)
{
    size_t count = append_calls(out, process, 0);
    // A condition's first test is part of the statement that it stands in.
    if (process == machine->watchers.tester && machine->observer && machine->observer->is_own_turn)
        count = append_calls(out, machine->observer->process, count);
    if (count > LISTED_CALLS + 1)
        buffer_format(out, "\n  and %zu more calls", count - LISTED_CALLS - 1);
}

// A program may fail with any text, and the place and the calls must still fit after it.
static void shorten(Buffer *message)
{
    if (message->length <= MESSAGE_BYTES)
        return;
    const uint8_t *start = (const uint8_t *)message->data;
    buffer_truncate(message,
                    (size_t)((u8_check(start, MESSAGE_BYTES) ?: start + MESSAGE_BYTES) - start));
    buffer_append_string(message, "…");
}

static void fail_at(Machine *machine, Site site, Instance *process)
{
    Buffer report = {0};
    shorten(&machine->message);
    append_located(&report, site, "error", buffer_string(&machine->message));
    buffer_format(&report, "\n  at time %s", number_text(machine->now).text);
    if (process)
        append_chain(machine, &report, process);
    if (!machine->error)
        machine->error = memory_new(1, sizeof(Error));
    error_format(machine->error, STATUS_MODEL_FAILED, "%s", report.data);
    machine->error->located = true;
    machine->state = MACHINE_FAILED;
    buffer_release(&report);
}

static void pick_first(void *context, Instance *process)
{
    Instance **first = context;
    if (!*first && !(process->care & CARE_CLERK) && process_site(process).code)
        *first = process;
}

// Between processes, the main one takes the blame, or if it has ended the next to run.
static Instance *process_to_blame(Machine *machine)
{
    Instance *process = machine->current;
    if (process && process_site(process).code)
        return process;
    if (machine->main && machine->main->state != STATE_TERMINATED)
        return machine->main;
    process = NULL;
    events_visit(&machine->events, pick_first, (void *)&process);
    return process;
}

void report_failure(Machine *machine)
{
    Instance *process = process_to_blame(machine);
    fail_at(machine, process ? process_site(process) : (Site){0}, process);
}

void report_halt_at(Machine *machine, Site site, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    buffer_truncate(&machine->message, 0);
    buffer_format_list(&machine->message, format, arguments);
    va_end(arguments);
    fail_at(machine, site, NULL);
    machine_raise(machine, RAISE_FATAL, VALUE_ABSENT);
}

// For each subject, or else for each code, there is a record of the warnings that it has had.
static bool is_first_time(Machine *machine, WarningKind kind, Site site, const void *subject)
{
    if (!machine->warnings_given)
        machine->warnings_given = record_new(machine, 0);
    Value owner = value_of_optional(subject ?: site.code);
    Record *given = value_as(record_get(machine, machine->warnings_given, owner), OBJECT_RECORD);
    if (!given) {
        given = record_new(machine, 0);
        record_set(machine, machine->warnings_given, owner, value_of_object(given));
    }
    Value key = value_of_number((subject ? 0 : (double)site.instruction * WARNING_KINDS) + kind);
    if (record_find(machine, given, key))
        return false;
    record_set(machine, given, key, VALUE_TRUE);
    return true;
}

void report_warning(Machine *machine, WarningKind kind, Site site, const void *subject,
                    const char *format, ...)
{
    if (!machine->host.warn || !is_first_time(machine, kind, site, subject))
        return;
    Buffer message = {0};
    Buffer report = {0};
    va_list arguments;
    va_start(arguments, format);
    buffer_format_list(&message, format, arguments);
    va_end(arguments);
    shorten(&message);
    append_located(&report, site, "warning", buffer_string(&message));
    machine->host.warn(machine->host.context, report.data);
    buffer_release(&message);
    buffer_release(&report);
}
