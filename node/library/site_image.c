// Sites as bytes. No round is part of that: the next can always be planned from the sites alone.
#include <stdlib.h>

#include "common/memory.h"
#include "node/library/site_hooks.h"
#include "node/library/site_state.h"
#include "proto/packing.h"
#include "proto/sites.pb-c.h"

typedef Flex__Sites__Site WireSite;
typedef Flex__Sites__Group WireGroup;

static bool refuse(Error *error)
{
    return error_set(error, STATUS_MODEL_FAILED, "the image of the model's sites is damaged");
}

static void *unpack(const ProtobufCMessageDescriptor *type, Bytes bytes, Arena *arena)
{
    return packing_unpack(type, bytes, arena, 2 * bytes.length + (SITE_LIMIT + 1) * (size_t)256);
}

// One site

bool member_freeze(Member *self, ImageForm form, Buffer *frozen, Error *error)
{
    if (self->has_failed)
        return error_set(error, STATUS_MODEL_FAILED, "site %d has failed", self->number);
    Buffer image = {0};
    Buffer mail = {0};
    bool is_frozen = self->number == 0 || simulation_freeze(self->simulation, form, &image, error);
    mailbox_pack(&self->mail, &mail);
    WireSite site = FLEX__SITES__SITE__INIT;
    site.number = (uint32_t)self->number;
    site.image = binary_of_bytes(buffer_bytes(&image));
    site.letters_sent = self->letters_sent;
    site.mail = binary_of_bytes(buffer_bytes(&mail));
    if (is_frozen)
        packing_append(frozen, &site.base);
    buffer_release(&image);
    buffer_release(&mail);
    return is_frozen;
}

static bool accept_letters(Sites *sites, Bytes letters, int32_t to, Error *error)
{
    for (Unpacker in = {letters, false}; in.rest.length;) {
        Postmark mark;
        const char *contents = letter_unpack(&in, &mark);
        if (in.is_damaged || mark.to != to || !sites_accept(sites, &mark, contents))
            return refuse(error);
    }
    return true;
}

static bool restore_member(Sites *sites, const WireSite *site, Error *error)
{
    if (!site || site->number > sites->count || (site->number == 0 && !sites->members[0]) ||
        (site->number > 0 && sites->members[site->number]))
        return refuse(error);
    if (site->number > 0) {
        Simulation *simulation = simulation_thaw_alone(sites->model, &sites->options,
                                                       bytes_of_binary(site->image), error);
        if (!simulation)
            return false;
        if (!simulation->machine->main || simulation->machine->is_interactive) {
            simulation_destroy(simulation);
            return refuse(error);
        }
        member_new(sites, (int32_t)site->number, simulation);
    }
    sites->members[site->number]->letters_sent = site->letters_sent;
    return accept_letters(sites, bytes_of_binary(site->mail), (int32_t)site->number, error);
}

bool member_thaw(Sites *sites, Bytes frozen, Error *error)
{
    Arena arena = {0};
    const WireSite *site = unpack(&flex__sites__site__descriptor, frozen, &arena);
    bool is_thawed = restore_member(sites, site, error);
    arena_release(&arena);
    return is_thawed;
}

// Groups

static bool add_member(WireGroup *group, Member *member, ImageForm form, Arena *arena, Error *error)
{
    Buffer frozen = {0};
    bool is_frozen = member_freeze(member, form, &frozen, error);
    group->sites[group->n_sites++] = binary_of_bytes(arena_copy(arena, buffer_bytes(&frozen)));
    buffer_release(&frozen);
    return is_frozen;
}

static WireGroup empty_group(const Sites *self, Arena *arena)
{
    WireGroup group = FLEX__SITES__GROUP__INIT;
    group.count = self->count;
    group.lookahead = self->lookahead;
    group.sites = arena_allocate(arena, (self->count + 1) * sizeof *group.sites);
    return group;
}

static bool add_gathered(WireGroup *group, const Sites *self, unsigned site, Error *error)
{
    bool is_here = self->has_images && self->gathered.count == self->count;
    Bytes frozen = is_here ? letter_contents(self->gathered.letters[site - 1]) : (Bytes){"", 0};
    group->sites[group->n_sites++] = binary_of_bytes(frozen);
    return frozen.length ||
           error_set(error, STATUS_MODEL_FAILED, "site %u is on another worker", site);
}

bool sites_freeze(Sites *self, ImageForm form, Buffer *frozen, Error *error)
{
    Arena arena = {0};
    Buffer output = {0};
    WireGroup group = empty_group(self, &arena);
    bool is_frozen = true;
    for (unsigned i = 0; is_frozen && i <= self->count; i++)
        is_frozen = self->members[i] ? add_member(&group, self->members[i], form, &arena, error)
                                     : add_gathered(&group, self, i, error);
    mailbox_pack(&self->output, &output);
    group.output = binary_of_bytes(buffer_bytes(&output));
    group.warned = binary_of_bytes(buffer_bytes(&self->warned));
    if (is_frozen)
        packing_append(frozen, &group.base);
    buffer_release(&output);
    arena_release(&arena);
    return is_frozen;
}

static Sites *sites_for(Model *model, const SimulationOptions *options, const WireGroup *group,
                        Error *error)
{
    if (group && group->count >= 1 && group->count <= SITE_LIMIT && group->lookahead > 0)
        return sites_new(model, options, group->count, group->lookahead);
    refuse(error);
    return NULL;
}

// Each site of the group must be there, and no other.
static bool thaw_members(Sites *self, const WireGroup *group, Error *error)
{
    for (size_t i = 0; i < group->n_sites; i++)
        if (!member_thaw(self, bytes_of_binary(group->sites[i]), error))
            return false;
    for (unsigned i = 0; i <= self->count; i++)
        if ((self->members[i] != NULL) != (self->groups[i] == self->group))
            return refuse(error);
    return true;
}

bool sites_thaw(Simulation *main, Bytes frozen, Error *error)
{
    Arena arena = {0};
    const WireGroup *group = unpack(&flex__sites__group__descriptor, frozen, &arena);
    Sites *self = main->sites =
        sites_for(main->model, &main->options, main->machine->main ? group : NULL, error);
    if (self) {
        member_new(self, 0, main);
        buffer_append(&self->warned, bytes_of_binary(group->warned).data, group->warned.len);
    }
    bool is_thawed = self && thaw_members(self, group, error) &&
                     accept_letters(self, bytes_of_binary(group->output), TO_OUTPUT, error);
    arena_release(&arena);
    return is_thawed;
}

// Dealing

static bool make_hand(Sites *self, const uint8_t *groups, unsigned group_count, unsigned number,
                      Buffer *hand)
{
    Arena arena = {0};
    Error error;
    WireGroup group = empty_group(self, &arena);
    group.group = number;
    group.group_count = group_count;
    group.groups = binary_of_bytes((Bytes){(const char *)groups, self->count + 1});
    bool is_made = true;
    for (unsigned i = 1; is_made && i <= self->count; i++)
        if (groups[i] == number)
            is_made = add_member(&group, self->members[i], sites_form(self), &arena, &error);
    if (is_made)
        packing_append(hand, &group.base);
    arena_release(&arena);
    return is_made;
}

bool sites_deal(Sites *self, const uint8_t *groups, unsigned group_count, SiteCourier courier,
                Buffer *hands)
{
    if (self->stage == STAGE_ENDED || self->stage == STAGE_CONCLUDING || self->own.failed_count)
        return false;
    for (unsigned group = 1; group < group_count; group++)
        if (!make_hand(self, groups, group_count, group, &hands[group]))
            return false;
    sites_drop_round(self);
    mailbox_release(&self->gathered);
    for (unsigned i = 1; i <= self->count; i++)
        if (groups[i] != 0)
            member_destroy(self->members[i]);
    sites_regroup(self, groups, group_count, courier);
    return true;
}

static bool is_hand(const WireGroup *group)
{
    if (group->group_count > SITE_GROUP_LIMIT || group->group == 0 ||
        group->group >= group->group_count || group->groups.len != group->count + 1)
        return false;
    for (size_t i = 0; i < group->groups.len; i++)
        if (group->groups.data[i] >= group->group_count)
            return false;
    return true;
}

Sites *sites_take_hand(Model *model, const SimulationOptions *options, Bytes hand,
                       SiteCourier courier, Error *error)
{
    Arena arena = {0};
    const WireGroup *group = unpack(&flex__sites__group__descriptor, hand, &arena);
    Sites *self = sites_for(model, options, group && is_hand(group) ? group : NULL, error);
    if (self) {
        self->group = group->group;
        sites_regroup(self, group->groups.data, group->group_count, courier);
    }
    if (self && !thaw_members(self, group, error)) {
        sites_destroy(self);
        self = NULL;
    }
    arena_release(&arena);
    return self;
}

// Contexts

bool sites_renew(Sites *self, void (*work)(Machine *machine, void *context), void *context,
                 Error *error)
{
    for (unsigned i = 1; i <= self->count; i++) {
        Machine *machine = member_machine(self->members[i]);
        if (!machine_protect(machine, work, context))
            return error_set(error, STATUS_MODEL_FAILED, "%s", buffer_string(&machine->message));
        member_review(self->members[i]);
    }
    return true;
}

bool sites_have_copied(const Sites *self, Bytes name)
{
    for (unsigned i = 1; i <= self->count; i++) {
        const Cell *cell =
            self->members[i] ? simulation_global(self->members[i]->simulation, name) : NULL;
        if (cell && !value_is_absent(cell->value))
            return true;
    }
    return false;
}
