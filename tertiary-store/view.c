#include "tertiary-store/view.h"

#include <assert.h>

// An incarnation's high bits are the epoch in which its member was added, so that a node which is
// removed and added again cannot count on the strength of its old disk.
enum { EPOCH_SHIFT = 40, EPOCH_LIMIT = 1 << 23 };

bool node_name_read(NodeName *self, Bytes bytes)
{
    if (bytes.length == 0 || bytes.length > CLUSTER_NAME_LIMIT)
        return false;
    for (size_t i = 0; i < bytes.length; i++)
        if ((unsigned char)bytes.data[i] < ' ')
            return false;
    memcpy(self->text, bytes.data, bytes.length);
    self->text[bytes.length] = '\0';
    return true;
}

uint64_t view_founding_incarnation(uint64_t disk_id)
{
    return 1 + disk_id % ((uint64_t)1 << (EPOCH_SHIFT - 1));
}

const StoreMember *view_find(const View *self, const char *name)
{
    for (size_t i = 0; i < self->count; i++)
        if (strcmp(self->members[i].name.text, name) == 0)
            return &self->members[i];
    return NULL;
}

const StoreMember *view_leaver(const View *self)
{
    for (size_t i = 0; i < self->count; i++)
        if (self->members[i].is_leaving)
            return &self->members[i];
    return NULL;
}

static bool have_same_members(const View *left, const View *right)
{
    if (left->count != right->count)
        return false;
    for (size_t i = 0; i < left->count; i++)
        if (strcmp(left->members[i].name.text, right->members[i].name.text) != 0 ||
            left->members[i].is_leaving != right->members[i].is_leaving)
            return false;
    return true;
}

bool view_equal(const View *left, const View *right)
{
    if (left->store_id != right->store_id || left->epoch != right->epoch ||
        left->cut != right->cut || !have_same_members(left, right))
        return false;
    for (size_t i = 0; i < left->count; i++)
        if (left->members[i].incarnation != right->members[i].incarnation)
            return false;
    return true;
}

bool view_merge(View *self, const View *other)
{
    if (self->epoch == other->epoch && !have_same_members(self, other))
        return false;
    const View *older = other->epoch > self->epoch ? self : other;
    View merged = other->epoch > self->epoch ? *other : *self;
    if (older->cut > merged.cut)
        merged.cut = older->cut;
    for (size_t i = 0; i < merged.count; i++) {
        const StoreMember *known = view_find(older, merged.members[i].name.text);
        if (known && known->incarnation > merged.members[i].incarnation)
            merged.members[i].incarnation = known->incarnation;
    }
    *self = merged;
    return true;
}

void view_insert(View *self, const char *name, uint64_t incarnation)
{
    assert(self->count < STORE_MEMBER_LIMIT && !view_find(self, name));
    size_t place = self->count++;
    for (; place > 0 && strcmp(self->members[place - 1].name.text, name) > 0; place--)
        self->members[place] = self->members[place - 1];
    self->members[place] = (StoreMember){.incarnation = incarnation};
    node_name_read(&self->members[place].name, bytes_of_string(name));
}

void view_set_incarnation(View *self, const char *name, uint64_t incarnation)
{
    self->members[view_find(self, name) - self->members].incarnation = incarnation;
}

View view_with(const View *self, const char *name)
{
    View next = *self;
    next.epoch++;
    view_insert(&next, name, next.epoch << EPOCH_SHIFT);
    return next;
}

// What a majority of an even number holds, a majority of one fewer still holds. That is not so of
// an odd number, whose member must first spend an epoch leaving while the others copy.
View view_without(const View *self, const char *name)
{
    View next = *self;
    next.epoch++;
    size_t place = (size_t)(view_find(self, name) - self->members);
    if (self->count % 2 == 1 && !self->members[place].is_leaving) {
        next.members[place].is_leaving = true;
        return next;
    }
    for (next.count--; place < next.count; place++)
        next.members[place] = next.members[place + 1];
    return next;
}

void view_describe(const View *self, Buffer *out)
{
    for (size_t i = 0; i < self->count; i++)
        buffer_format(out, "%s%s%s", i ? ", " : "", self->members[i].name.text,
                      self->members[i].is_leaving ? " (leaving)" : "");
}

Flex__Store__View *view_to_wire(const View *self, WireView *wire)
{
    if (!self->store_id)
        return NULL;
    flex__store__view__init(&wire->view);
    wire->view.store_id = self->store_id;
    wire->view.epoch = self->epoch;
    wire->view.cut = self->cut;
    wire->view.n_members = self->count;
    wire->view.members = wire->pointers;
    for (size_t i = 0; i < self->count; i++) {
        Flex__Store__Member *member = wire->pointers[i] = &wire->members[i];
        flex__store__member__init(member);
        member->name = binary_of_string(self->members[i].name.text);
        member->incarnation = self->members[i].incarnation;
        member->is_leaving = self->members[i].is_leaving;
    }
    return &wire->view;
}

static bool read_member(View *self, const Flex__Store__Member *wire)
{
    StoreMember *member = &self->members[self->count];
    if (!node_name_read(&member->name, bytes_of_binary(wire->name)) ||
        wire->incarnation >> EPOCH_SHIFT > self->epoch || (wire->is_leaving && view_leaver(self)) ||
        (self->count > 0 && strcmp(member[-1].name.text, member->name.text) >= 0))
        return false;
    member->incarnation = wire->incarnation;
    member->is_leaving = wire->is_leaving;
    self->count++;
    return true;
}

bool view_from_wire(View *self, const Flex__Store__View *wire)
{
    *self = (View){0};
    if (!wire)
        return true;
    if (!wire->store_id || wire->epoch >= EPOCH_LIMIT || wire->cut > INT64_MAX ||
        wire->n_members == 0 || wire->n_members > STORE_MEMBER_LIMIT)
        return false;
    self->store_id = wire->store_id;
    self->epoch = wire->epoch;
    self->cut = wire->cut;
    for (size_t i = 0; i < wire->n_members; i++)
        if (!read_member(self, wire->members[i]))
            return false;
    return !view_leaver(self) || (self->count % 2 == 1 && self->count > 1);
}
