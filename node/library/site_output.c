// Sites run side by side, but their output is ordered by time and then by site. So it goes to group
// 0 as letters, which wait there until every site has passed them.
#include <stdlib.h>

#include "common/memory.h"
#include "node/library/site_state.h"

// A trace's process numbers are the site's own, plus this for each site before it.
#define PROCESSES_PER_SITE UINT64_C(1000000000)

static const Host *run_host(const Member *member)
{
    return &member->sites->options.host;
}

// While site 0 runs alone, all earlier output is out. Its own need not wait, so a prompt is seen.
static bool speaks_directly(const Member *member)
{
    RoundKind kind = member->sites->round.kind;
    return member->number == 0 && (kind == ROUND_SOLO || kind == ROUND_EXHAUSTED);
}

static Buffer *begin(Member *member, OutputKind kind)
{
    Buffer *out = &member->sites->scratch;
    buffer_truncate(out, 0);
    pack_whole(out, kind);
    return out;
}

static void finish(Member *member)
{
    Sites *sites = member->sites;
    Bytes contents = buffer_bytes(&sites->scratch);
    if (!speaks_directly(member)) {
        sites_post(member, TO_OUTPUT, member_machine(member)->now, contents);
        return;
    }
    output_replay(sites, &(Postmark){.time = member_machine(member)->now}, contents, &(Bytes){0});
}

static void on_show(void *context, Bytes text)
{
    pack_bytes(begin(context, OUTPUT_SHOW), text);
    finish(context);
}

static void on_warning(void *context, const char *report)
{
    pack_bytes(begin(context, OUTPUT_WARNING), bytes_of_string(report));
    finish(context);
}

static void on_emit(void *context, Bytes table, double time, const EmittedField *fields,
                    size_t count)
{
    (void)time;
    Buffer *out = begin(context, OUTPUT_ROW);
    pack_bytes(out, table);
    for (size_t i = 0; i < count; i++) {
        pack_bytes(out, fields[i].name);
        pack_number(out, fields[i].is_number ? fields[i].number : NAN);
        pack_bytes(out, fields[i].text);
    }
    finish(context);
}

static void on_trace(void *context, const TraceEvent *event)
{
    Buffer *out = begin(context, OUTPUT_EVENT);
    pack_whole(out, event->kind);
    pack_whole(out, event->process);
    pack_whole(out, event->server);
    pack_bytes(out, event->procedure);
    pack_bytes(out, event->resource);
    finish(context);
}

static bool on_demand(void *context, Buffer *line)
{
    return run_host(context)->demand(run_host(context)->context, line);
}

// Only group 0 calls for samples, but a machine's image keeps their time only if it has this.
static double on_sample(void *context, double time)
{
    return run_host(context)->sample(run_host(context)->context, time);
}

static void on_picture(void *context)
{
    run_host(context)->picture(run_host(context)->context);
}

static TableAnswer on_table(void *context, const char *name, const Table **table, Error *error)
{
    Member *member = context;
    const SimulationOptions *options = &member->sites->options;
    if (!options->beyond.peek_table)
        return options->find_table(options->host.context, name, table, error);
    TableAnswer answer = options->beyond.peek_table(options->beyond.context, name, table, error);
    if (answer != TABLE_PENDING) {
        pack_bytes(begin(member, OUTPUT_TABLE), bytes_of_string(name));
        finish(member);
    }
    return answer;
}

void output_connect(Member *member)
{
    const Host *host = run_host(member);
    SimulationOptions *options = &member->simulation->options;
    options->find_table = member->sites->options.find_table ? on_table : NULL;
    member_machine(member)->host = options->host = (Host){
        .context = member,
        .show = host->show ? on_show : NULL,
        .picture = host->picture && member->number == 0 ? on_picture : NULL,
        .demand = host->demand && member->number == 0 ? on_demand : NULL,
        .emit = host->emit ? on_emit : NULL,
        .trace = host->trace ? on_trace : NULL,
        .sample = host->sample && member->number == 0 ? on_sample : NULL,
        .warn = host->warn ? on_warning : NULL,
        .weighs_growth = host->weighs_growth,
    };
}

void output_post_failure(Member *member)
{
    Buffer *out = begin(member, OUTPUT_FAILURE);
    pack_bytes(out, bytes_of_string(simulation_error(member->simulation)->message));
    sites_post(member, TO_OUTPUT, member_machine(member)->now, buffer_bytes(out));
}

// All sites run one procedure, so most warnings would come from each.
static void replay_warning(Sites *sites, const Postmark *mark, Bytes report)
{
    for (Unpacker warned = {buffer_bytes(&sites->warned), false}; unpacker_has_more(&warned);)
        if (bytes_equal(unpack_bytes(&warned), report))
            return;
    pack_bytes(&sites->warned, report);
    Buffer text = {0};
    buffer_append(&text, report.data, report.length);
    if (mark->from > 0)
        buffer_format(&text, "\n  on site %d", mark->from);
    sites->options.host.warn(sites->options.host.context, buffer_string(&text));
    buffer_release(&text);
}

static void replay_row(const Host *host, const Postmark *mark, Unpacker *in)
{
    Bytes table = unpack_bytes(in);
    EmittedField *fields = NULL;
    size_t count = 0;
    for (size_t capacity = 0; unpacker_has_more(in); count++) {
        fields = memory_reserve(fields, &capacity, count + 1, sizeof *fields);
        fields[count].name = unpack_bytes(in);
        double number = unpack_number(in);
        fields[count].is_number = !isnan(number);
        fields[count].number = isnan(number) ? 0 : number;
        fields[count].text = unpack_bytes(in);
    }
    host->emit(host->context, table, mark->time, fields, count);
    free(fields);
}

static void replay_event(const Host *host, const Postmark *mark, Unpacker *in)
{
    TraceEvent event = {.time = mark->time};
    event.kind = (TraceKind)(unpack_whole(in) % (TRACE_DEPART + 1));
    event.process = unpack_whole(in) + PROCESSES_PER_SITE * (uint64_t)mark->from;
    event.server = (uint32_t)unpack_whole(in);
    event.procedure = unpack_bytes(in);
    event.resource = unpack_bytes(in);
    Buffer resource = {0};
    if (event.resource.length && mark->from > 0) {
        site_name_append(&resource, mark->from, event.resource);
        event.resource = buffer_bytes(&resource);
    }
    host->trace(host->context, &event);
    buffer_release(&resource);
}

static bool replay_table(const SimulationOptions *options, Bytes name)
{
    char *string = memory_copy(name.data, name.length);
    const Table *table;
    Error error;
    TableAnswer answer = options->find_table(options->host.context, string, &table, &error);
    free(string);
    return answer != TABLE_PENDING;
}

bool output_replay(Sites *sites, const Postmark *mark, Bytes contents, Bytes *report)
{
    const Host *host = &sites->options.host;
    Unpacker in = {contents, false};
    uint64_t kind = unpack_whole(&in);
    if (kind == OUTPUT_TABLE && sites->options.find_table)
        return replay_table(&sites->options, unpack_bytes(&in));
    if (kind == OUTPUT_FAILURE)
        *report = unpack_bytes(&in);
    else if (kind == OUTPUT_SHOW && host->show)
        host->show(host->context, unpack_bytes(&in));
    else if (kind == OUTPUT_WARNING && host->warn)
        replay_warning(sites, mark, unpack_bytes(&in));
    else if (kind == OUTPUT_ROW && host->emit)
        replay_row(host, mark, &in);
    else if (kind == OUTPUT_EVENT && host->trace)
        replay_event(host, mark, &in);
    return true;
}
