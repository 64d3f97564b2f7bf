// Event notices and idle names.
//
// A node passes each posting of a notice on once, along all its loops, less the tasks that its own
// empty workers will take. So a notice stops when it has found enough workers or has been
// everywhere, and nothing circles. It rests at each node on its way, for when a worker comes free.
//
// An idle name goes against the flow, until it meets a resting notice or a node that has sent a
// name already. That is how a node that has just started, or has lost a message, finds work.
#include "scheduler/vicinity.h"
#include "scheduler/work.h"

// An earlier owner is believed again once the later one has been quiet for this long.
enum { OWNER_QUIET_MS = SILENCE_MS + HEARTBEAT_MS };

static WireNotice to_wire(const Work *work)
{
    const Notice *notice = &work->notice;
    const char *root = job_id_is_brood(work->id.text) ? work->root.text : "";
    return (WireNotice)WIRE(notice, .owner = (char *)notice->owner.text, .term = notice->term,
                            .posting = notice->posting, .priority = notice->priority,
                            .wanted = notice->wanted, .hops = notice->hops + 1,
                            .path = notice->path.data, .root = (char *)root);
}

static void record_path(Buffer *path, const char *so_far, const char *own_name)
{
    size_t names = *so_far ? 1 : 0;
    for (const char *at = so_far; *at; at++)
        names += *at == ' ';
    for (; names >= PATH_NODE_LIMIT; names--)
        so_far = strchr(so_far, ' ') + 1;
    buffer_truncate(path, 0);
    buffer_format(path, "%s%s%s", so_far, *so_far ? " " : "", own_name);
}

static bool has_same_owner(const Notice *known, const WireNotice *notice)
{
    return known->term == notice->term && text_equal(known->owner.text, notice->owner);
}

static bool is_news(const Scheduler *self, const Notice *known, const WireNotice *notice)
{
    if (has_same_owner(known, notice))
        return notice->posting > known->posting;
    return outranks(notice->term, notice->owner, known->term, known->owner.text) ||
           ms_since(self, known->heard_ms) >= OWNER_QUIET_MS;
}

static void keep(Scheduler *self, Work *work, const WireNotice *notice)
{
    Notice *kept = &work->notice;
    bool is_first = kept->posting == 0;
    if (!has_same_owner(kept, notice))
        shares_on_new_owner(work);
    kept->owner = name_of(notice->owner);
    kept->term = notice->term;
    kept->posting = notice->posting;
    kept->priority = notice->priority;
    kept->wanted = notice->wanted;
    kept->hops = notice->hops;
    if (kept->is_spent)
        work->head_claim_due_ms = 0;
    kept->is_spent = kept->is_drained = false;
    kept->heard_ms = now_ms(self);
    record_path(&kept->path, notice->path, self->name.text);
    if (is_first && !*notice->root) {
        self->newest_job = work->id;
        record_path(&self->newest_path, notice->path, self->name.text);
    }
}

void notices_on_notice(Scheduler *self, const char *job, const WireNotice *notice)
{
    // A node that this host's file does not list yet cannot be reached, but others may reach it.
    bool knows_owner = vicinity_find(self->vicinity, notice->owner) != NO_NODE;
    Work *work = work_find(self, job);
    if (!work)
        work = work_new(self, job, notice);
    if (!work || notice->hops >= CLUSTER_NODE_LIMIT || !is_news(self, &work->notice, notice))
        return;
    keep(self, work, notice);
    self->has_named_idle = false;

    unsigned empty = knows_owner && !is_leaving(self) ? work_count_empty_workers(self) : 0;
    if (notice->wanted <= empty || self->cluster->node_count == 1)
        return;
    WireNotice rest = to_wire(work);
    rest.wanted -= empty;
    vicinity_send_ahead(self, rest.path, job, &rest.base);
    self->counts.notices_passed++;
}

static void pass_idle_name(Scheduler *self, const char *idle_node, const char *came_from)
{
    WireIdleName idle = WIRE(idle_name, .node = (char *)idle_node);
    vicinity_send_behind(self, came_from, &idle.base);
    self->has_named_idle = true;
    self->counts.idle_names_passed++;
}

static bool is_resting(const Scheduler *self, const Notice *notice)
{
    return !notice->is_spent && ms_since(self, notice->heard_ms) < SILENCE_MS;
}

void notices_on_idle_name(Scheduler *self, const char *node, const WireIdleName *idle)
{
    bool has_answered = false;
    EACH (Work, work, &self->works) {
        if (is_resting(self, &work->notice)) {
            WireNotice notice = to_wire(work);
            send_to_node(self, node, work->id.text, &notice.base);
            self->counts.notices_passed++;
            has_answered = true;
        }
    }
    if (!has_answered && !self->has_named_idle)
        pass_idle_name(self, idle->node, node);
}

void notices_advance(Scheduler *self)
{
    if (self->has_named_idle || is_leaving(self) || work_count_empty_workers(self) == 0)
        return;
    EACH (Work, work, &self->works)
        if (is_resting(self, &work->notice))
            return;
    pass_idle_name(self, self->name.text, "");
}
