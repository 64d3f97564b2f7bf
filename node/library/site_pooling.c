// The measures of all sites, as the main machine and the host see them.
#include <ctype.h>

#include "node/library/site_hooks.h"
#include "node/library/site_state.h"
#include "node/machine/measures.h"

void pooling_keep_accounts(Sites *self)
{
    mailbox_release(&self->accounts);
    self->accounts = self->gathered;
    self->gathered = (Mailbox){0};
    pool_destroy(self->others);
    self->others = NULL;
    self->has_accounts = true;
    self->accounts_time = sites_main_machine(self)->now;
    self->wants_measures = false;
}

static bool add_member(Pool *pool, const Member *member, Error *error)
{
    Buffer account = {0};
    account_of_measures(member_machine(member), &account);
    bool is_added = pool_add(pool, member->number, buffer_bytes(&account), error);
    buffer_release(&account);
    return is_added;
}

static bool add_accounts(Pool *pool, const Mailbox *accounts, Error *error)
{
    for (size_t i = 0; i < accounts->count; i++) {
        const Letter *letter = accounts->letters[i];
        if (!pool_add(pool, letter->mark.from, letter_contents(letter), error))
            return false;
    }
    return true;
}

static Pool *renew(Pool **pool)
{
    pool_destroy(*pool);
    return *pool = pool_new();
}

bool pooling_finish(Sites *self, Error *error)
{
    Pool *whole = renew(&self->whole);
    return add_member(whole, self->members[0], error) &&
           add_accounts(whole, &self->accounts, error);
}

// In mid-run each site is taken as it stands, which is within a lookahead of the others.
Machine *sites_visit_readings(Sites *self, ReadingVisitor *visit, void *context)
{
    Error error;
    if (self->stage != STAGE_ENDED || !self->whole ||
        sites_main_machine(self)->state == MACHINE_FAILED) {
        renew(&self->whole);
        for (unsigned i = 0; i <= self->count; i++)
            if (self->members[i])
                add_member(self->whole, self->members[i], &error);
    }
    pool_visit(self->whole, visit, context);
    return pool_machine(self->whole);
}

// Gives the name as it is if it is not that of some site's measure.
static Bytes without_site(const Sites *self, Bytes name)
{
    size_t at = strlen("site");
    if (name.length <= at || memcmp(name.data, "site", at) != 0 || name.data[at] == '0')
        return name;
    unsigned site = 0;
    for (; at < name.length && isdigit((unsigned char)name.data[at]) && site <= self->count; at++)
        site = 10 * site + (unsigned)(name.data[at] - '0');
    if (site == 0 || site > self->count || at == name.length || name.data[at] != '.')
        return name;
    return (Bytes){name.data + at + 1, name.length - at - 1};
}

// A count that the program names is only ever pooled, so "site3.left" would always be 0.
static void refuse_if_pooled(Machine *machine, Bytes name, Bytes plain)
{
    unsigned kinds = survey_kinds_reporting(simulation_of(machine)->model, plain);
    if (kinds && !(kinds & ~(1U << SUBJECT_TALLY | 1U << SUBJECT_COUNT)))
        machine_fail(machine,
                     "there is no measure '%.*s', since all sites' tallies and counts of one name "
                     "are pooled; read '%.*s', or put the site's number in the name",
                     BYTES_FORMAT(name), BYTES_FORMAT(plain));
}

static bool read_pooled(Sites *self, Bytes name, double *value)
{
    Machine *machine = sites_main_machine(self);
    Error error;
    if (!self->others && !add_accounts(renew(&self->others), &self->accounts, &error)) {
        self->has_accounts = false;
        machine_fail(machine, "%s", error.message);
    }
    bool is_own = measure_read(machine, name, value);
    bool is_others = measure_read(pool_machine(self->others), name, value);
    if (!is_own || !is_others)
        return is_own || is_others;
    if (!pooling_finish(self, &error))
        machine_fail(machine, "%s", error.message);
    return measure_read(pool_machine(self->whole), name, value);
}

bool sites_read_measure(Machine *machine, Bytes *name, double *value)
{
    const Member *member = simulation_of(machine)->member;
    Sites *self = member->sites;
    // A condition could not be told when another site's measure changes.
    bool sees_all = member->number == 0 && !machine->clock.is_simulating && !machine->observer;
    if (sees_all && !(self->has_accounts && self->accounts_time == machine->now)) {
        self->wants_measures = true;
        machine->clock.sharing.is_at_horizon = true;
        machine_await_host(machine);
        return true;
    }
    if (sees_all ? read_pooled(self, *name, value) : measure_read(machine, *name, value))
        return true;
    Bytes plain = without_site(self, *name);
    if (plain.length == name->length || survey_kinds_reporting(self->model, *name))
        return false;
    if (!sees_all)
        machine_fail(machine,
                     "'%.*s' can be read only by site 0, between its calls of simulate and outside "
                     "conditions; here measure sees only its own site, as '%.*s'",
                     BYTES_FORMAT(*name), BYTES_FORMAT(plain));
    refuse_if_pooled(machine, *name, plain);
    *name = plain;
    return false;
}
