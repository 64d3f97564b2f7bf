// Grammar rules at run time. The parser turns each rule into a procedure that calls the primitives
// here (node/language/parse_rule.c shows how), so these keep no state of their own: it is all in
// the parse's `progress`, which every one of them takes first.
#include "node/library/builtins.h"
#include "node/library/scanners.h"

EMBED_TEXT(grammars_prelude, "node/library/grammars.flex");

enum { RULE_PROCEDURE, RULE_FIELDS };

enum {
    PROGRESS_TEXT,
    PROGRESS_OFFSET,
    PROGRESS_VALUE,     // Of the last item that matched.
    PROGRESS_ACTIVE,    // For each rule being applied: it, or its scanner's index, and its offset.
    PROGRESS_FARTHEST,  // The offset of the farthest failure,
    PROGRESS_EXPECTED,  // and the literals and scanners' indexes that would have matched there.
    PROGRESS_NEGATIONS, // How many `not`s are being tried. Failures inside them are no fault.
    PROGRESS_SCAN,      // `_rule_scan`, which stands in for a built-in rule's procedure.
    PROGRESS_FIELDS,
};

enum { EXPECTATION_LIMIT = 8, END_OF_TEXT = -1 };

static bool is_sound_progress(Machine *machine, Native *self);

static const NativeKind rule_kind = {.name = "rule", .layout = "."};
NATIVE_KIND_REGISTER(rule_kind)

static const NativeKind progress_kind = {
    .name = "parse",
    .is_data = true,
    .layout = "tn.VnVn.",
    .thaw = is_sound_progress,
};
NATIVE_KIND_REGISTER(progress_kind)

static Value *progress_of(Machine *machine, const Value *arguments)
{
    Native *progress = value_as_native(arguments[0], &progress_kind);
    if (!progress)
        argument_refuse(machine, arguments, 0, "a parse in progress");
    return progress->fields;
}

static Bytes text_of(const Value *progress)
{
    return value_bytes(progress[PROGRESS_TEXT]);
}

static size_t offset_of(const Value *progress)
{
    return (size_t)progress[PROGRESS_OFFSET].number;
}

static bool is_offset(const Value *progress, Value offset)
{
    Bytes text = text_of(progress);
    if (!(offset.number >= 0 && offset.number < (double)text.length))
        return offset.number == (double)text.length;
    return (text.data[(size_t)offset.number] & 0xC0) != 0x80;
}

static bool is_scanner(Value index)
{
    return index.number >= 0 && index.number < (double)scanner_count;
}

static bool is_sound_progress(Machine *machine, Native *self)
{
    (void)machine;
    const Value *progress = self->fields;
    const Vector *expected = value_object(progress[PROGRESS_EXPECTED]);
    for (size_t i = 0; i < expected->count; i++) {
        Value wanted = expected->items[i];
        if (value_is_number(wanted) && wanted.number != END_OF_TEXT && !is_scanner(wanted))
            return false;
    }
    return ((const Vector *)value_object(progress[PROGRESS_ACTIVE]))->count % 2 == 0 &&
           is_offset(progress, progress[PROGRESS_OFFSET]) &&
           is_offset(progress, progress[PROGRESS_FARTHEST]);
}

static void back_up(Machine *machine, Value *progress, Value offset)
{
    machine_trust(machine, is_offset(progress, offset));
    progress[PROGRESS_OFFSET] = offset;
}

static Value succeed(Machine *machine, Value *progress, size_t end, Value value)
{
    machine_spend(machine, end - offset_of(progress));
    progress[PROGRESS_OFFSET] = value_of_number((double)end);
    progress[PROGRESS_VALUE] = value;
    return VALUE_TRUE;
}

static bool same_expectation(Value left, Value right)
{
    const Text *first = value_as(left, OBJECT_TEXT);
    const Text *second = value_as(right, OBJECT_TEXT);
    return first && second ? bytes_equal(first->bytes, second->bytes) : value_same(left, right);
}

// `wanted` is none if there is nothing to suggest.
static Value miss(Machine *machine, Value *progress, size_t offset, Value wanted)
{
    machine_spend(machine, offset - offset_of(progress));
    Vector *expected = value_object(progress[PROGRESS_EXPECTED]);
    size_t farthest = (size_t)progress[PROGRESS_FARTHEST].number;
    if (progress[PROGRESS_NEGATIONS].number > 0 || offset < farthest)
        return VALUE_FALSE;
    if (offset > farthest) {
        progress[PROGRESS_FARTHEST] = value_of_number((double)offset);
        expected->count = 0;
    }
    bool is_news = !value_is_none(wanted) && expected->count <= EXPECTATION_LIMIT;
    for (size_t i = 0; is_news && i < expected->count; i++)
        is_news = !same_expectation(expected->items[i], wanted);
    if (is_news)
        vector_push(machine, expected, wanted);
    return VALUE_FALSE;
}

// ---- Rules

static Value builtin_rule(Machine *machine, const Value *arguments)
{
    Native *rule = native_new(machine, &rule_kind, RULE_FIELDS);
    rule->fields[RULE_PROCEDURE] = argument_procedure(machine, arguments, 0);
    return value_of_object(rule);
}

// As values the built-in rules are built-in procedures, which lets `number` be both.
static int scanner_of(Value value)
{
    const Builtin *builtin = value_as(value, OBJECT_BUILTIN);
    return builtin ? scanner_find(builtin->name) : -1;
}

static void refuse_left_recursion(Machine *machine, const Value *progress, Value rule, Bytes name)
{
    const Vector *active = value_object(progress[PROGRESS_ACTIVE]);
    size_t i = active->count;
    for (; i > 0 && value_same(active->items[i - 1], progress[PROGRESS_OFFSET]); i -= 2)
        if (value_same(active->items[i - 2], rule))
            machine_fail(machine,
                         "left recursion: the rule '%.*s' comes back to itself before it has read "
                         "anything; write a repetition instead, as in < term *( \"+\" term ) >",
                         BYTES_FORMAT(name));
    machine_spend(machine, active->count - i);
}

// Gives the procedure to call.
static Value builtin_enter(Machine *machine, const Value *arguments)
{
    Value *progress = progress_of(machine, arguments);
    Bytes name = argument_text(machine, arguments, 2)->bytes;
    const Native *rule = value_as_native(arguments[1], &rule_kind);
    Value entry = arguments[1];
    if (rule) {
        refuse_left_recursion(machine, progress, entry, name);
    } else {
        // A variable that happens to be called `word` does not take the built-in rule away.
        int scanner = scanner_of(entry) >= 0 ? scanner_of(entry) : scanner_find(name);
        if (scanner < 0)
            machine_fail(machine,
                         "'%.*s' is %s, not a grammar rule; a literal goes in double quotes, and "
                         "an action in [ ]",
                         BYTES_FORMAT(name), value_describe(machine, entry).text);
        entry = value_of_number(scanner);
    }
    Vector *active = value_object(progress[PROGRESS_ACTIVE]);
    vector_push(machine, active, entry);
    vector_push(machine, active, progress[PROGRESS_OFFSET]);
    return rule ? rule->fields[RULE_PROCEDURE] : progress[PROGRESS_SCAN];
}

static Value builtin_leave(Machine *machine, const Value *arguments)
{
    Vector *active = value_object(progress_of(machine, arguments)[PROGRESS_ACTIVE]);
    machine_trust(machine, active->count > 0);
    active->count -= 2;
    return arguments[1];
}

// ---- Items

// Counts from 0. The text remembers its last lookup, so a parse that asks often stays linear.
static size_t character_at(Text *text, size_t offset)
{
    size_t character = text->characters == text->bytes.length ? offset : text->cursor_character;
    while (text_offset(text, character) < offset)
        character++;
    while (text_offset(text, character) > offset)
        character--;
    return character;
}

static Value match_here(Machine *machine, Value *progress)
{
    size_t character = character_at(value_object(progress[PROGRESS_TEXT]), offset_of(progress));
    return succeed(machine, progress, offset_of(progress), value_of_number((double)character + 1));
}

static Value builtin_scan(Machine *machine, const Value *arguments)
{
    Value *progress = progress_of(machine, arguments);
    const Vector *active = value_object(progress[PROGRESS_ACTIVE]);
    machine_trust(machine, active->count > 0 && is_scanner(active->items[active->count - 2]));
    Value index = active->items[active->count - 2];
    const Scanner *scanner = &scanners[(size_t)index.number];
    if (!scanner->measure)
        return match_here(machine, progress);
    Bytes text = text_of(progress);
    size_t start =
        scanner->skips_space ? scan_space(text, offset_of(progress)) : offset_of(progress);
    Bytes match = {text.data + start, scanner->measure(bytes_from(text, start))};
    if (match.length == 0)
        return miss(machine, progress, start, index);
    return succeed(machine, progress, start + match.length, scanner->value(machine, match));
}

static Value builtin_literal(Machine *machine, const Value *arguments)
{
    Value *progress = progress_of(machine, arguments);
    Bytes literal = argument_text(machine, arguments, 1)->bytes;
    size_t start = offset_of(progress);
    if (!scan_literal(text_of(progress), &start, literal))
        return miss(machine, progress, start, arguments[1]);
    return succeed(machine, progress, start + literal.length, arguments[1]);
}

static Value builtin_check_characters(Machine *machine, const Value *arguments)
{
    argument_text(machine, arguments, 0);
    return VALUE_NONE;
}

static Value builtin_character(Machine *machine, const Value *arguments)
{
    Value *progress = progress_of(machine, arguments);
    Text *characters = argument_text(machine, arguments, 1);
    bool wants_one = value_same(arguments[2], VALUE_TRUE);
    size_t start = offset_of(progress);
    Bytes rest = bytes_from(text_of(progress), start);
    Bytes next = {rest.data, scan_character(rest)};
    bool is_one = memmem(characters->bytes.data, characters->bytes.length, next.data, next.length);
    machine_spend(machine, characters->bytes.length);
    if (next.length && is_one == wants_one)
        return succeed(machine, progress, start + next.length, value_of_bytes(machine, next));
    for (size_t i = 0; wants_one && i < characters->characters && i <= EXPECTATION_LIMIT; i++)
        miss(machine, progress, start, value_of_object(text_slice(machine, characters, i, 1)));
    return miss(machine, progress, start, VALUE_NONE);
}

static Value builtin_give(Machine *machine, const Value *arguments)
{
    progress_of(machine, arguments)[PROGRESS_VALUE] = arguments[1];
    return VALUE_TRUE;
}

static Value builtin_value(Machine *machine, const Value *arguments)
{
    return progress_of(machine, arguments)[PROGRESS_VALUE];
}

static Value builtin_position(Machine *machine, const Value *arguments)
{
    return progress_of(machine, arguments)[PROGRESS_OFFSET];
}

static Value builtin_attempt(Machine *machine, const Value *arguments)
{
    if (value_same(arguments[2], VALUE_FALSE))
        back_up(machine, progress_of(machine, arguments), arguments[1]);
    return arguments[2];
}

// A turn that read nothing would be repeated for ever, so it ends the repetition.
static Value builtin_repeat(Machine *machine, const Value *arguments)
{
    builtin_attempt(machine, arguments);
    return value_of_truth(!value_same(builtin_position(machine, arguments), arguments[1]));
}

static Value builtin_look(Machine *machine, const Value *arguments)
{
    progress_of(machine, arguments)[PROGRESS_NEGATIONS].number++;
    return builtin_position(machine, arguments);
}

static Value builtin_not(Machine *machine, const Value *arguments)
{
    Value *progress = progress_of(machine, arguments);
    size_t reached = offset_of(progress);
    progress[PROGRESS_NEGATIONS].number--;
    back_up(machine, progress, arguments[1]);
    progress[PROGRESS_VALUE] = VALUE_NONE;
    if (value_same(arguments[2], VALUE_FALSE))
        return VALUE_TRUE;
    size_t start = scan_space(text_of(progress), offset_of(progress));
    return miss(machine, progress, start < reached ? start : offset_of(progress), VALUE_NONE);
}

// ---- A whole parse

static Value builtin_parse(Machine *machine, const Value *arguments)
{
    if (!value_as_native(arguments[0], &rule_kind) && scanner_of(arguments[0]) < 0)
        argument_refuse(machine, arguments, 0, "a grammar rule, such as < word number >");
    Native *progress = native_new(machine, &progress_kind, PROGRESS_FIELDS);
    Value *fields = progress->fields;
    fields[PROGRESS_TEXT] = value_of_object(argument_text(machine, arguments, 1));
    fields[PROGRESS_OFFSET] = value_of_number(0);
    fields[PROGRESS_ACTIVE] = value_of_object(vector_new(machine, 0));
    fields[PROGRESS_FARTHEST] = value_of_number(0);
    fields[PROGRESS_EXPECTED] = value_of_object(vector_new(machine, 0));
    fields[PROGRESS_NEGATIONS] = value_of_number(0);
    fields[PROGRESS_SCAN] = arguments[2];
    return value_of_object(progress);
}

static void append_quoted(Machine *machine, Buffer *out, Value text)
{
    Bytes shown = value_show_quoted(machine, text);
    buffer_append(out, shown.data, shown.length);
}

static void append_expectations(Machine *machine, Buffer *out, const Vector *expected)
{
    for (size_t i = 0; i < expected->count; i++) {
        Value wanted = expected->items[i];
        buffer_append_string(out, i == 0 ? "expected " : i + 1 < expected->count ? ", " : " or ");
        if (i == EXPECTATION_LIMIT)
            buffer_append_string(out, "something else");
        else if (!value_is_number(wanted))
            append_quoted(machine, out, wanted);
        else if (wanted.number == END_OF_TEXT)
            buffer_append_string(out, "the end of the text");
        else
            buffer_append_string(out, scanners[(size_t)wanted.number].description);
    }
    if (expected->count > 0)
        buffer_append_string(out, ", but ");
}

static _Noreturn void fail_at_farthest(Machine *machine, const Value *progress)
{
    Source source = {.text = text_of(progress)};
    size_t offset = (size_t)progress[PROGRESS_FARTHEST].number;
    LineAndColumn place = position_locate((Position){&source, (uint32_t)offset});
    Bytes rest = bytes_from(source.text, offset);
    Value found = value_of_bytes(machine, (Bytes){rest.data, scan_sample(rest)});

    Buffer *out = &machine->scratch;
    buffer_truncate(out, 0);
    append_expectations(machine, out, value_object(progress[PROGRESS_EXPECTED]));
    buffer_append_string(out, rest.length > 0 ? "found " : "the text ends");
    if (rest.length > 0)
        append_quoted(machine, out, found);
    machine_fail(machine, "the text does not fit the rule at line %u, column %u: %s", place.line,
                 place.column, buffer_string(out));
}

static Value builtin_finish(Machine *machine, const Value *arguments)
{
    Value *progress = progress_of(machine, arguments);
    if (value_same(arguments[1], VALUE_TRUE)) {
        size_t end = scan_space(text_of(progress), offset_of(progress));
        if (end == text_of(progress).length)
            return progress[PROGRESS_VALUE];
        miss(machine, progress, end, value_of_number(END_OF_TEXT));
    }
    fail_at_farthest(machine, progress);
}

static Value builtin_rule_called(Machine *machine, const Value *arguments)
{
    (void)arguments;
    Bytes name = machine->builtin->name;
    machine_fail(machine, "'%.*s' is a grammar rule; apply it with parse(%.*s, text)",
                 BYTES_FORMAT(name), BYTES_FORMAT(name));
}

static const BuiltinDefinition BUILTINS[] = {
    {"word(text)",
     "word\nA grammar rule that skips white space and matches a name, spelt as in FLEX.",
     builtin_rule_called, 0},
    {"quoted(text)",
     "quoted\nA grammar rule that skips white space and matches a text in double quotes, written "
     "as in "
     "FLEX. Its value is what the quotes hold.",
     builtin_rule_called, 0},
    {"char(text)", "char\nA grammar rule that matches any one character.", builtin_rule_called, 0},
    {"letter(text)", "letter\nA grammar rule that matches one letter of any alphabet.",
     builtin_rule_called, 0},
    {"digit(text)", "digit\nA grammar rule that matches one of `0` to `9`, and gives it as a text.",
     builtin_rule_called, 0},
    {"here(text)",
     "here\nA grammar rule that matches nothing, and gives the index in the text of the next "
     "character, for a message that names its place.",
     builtin_rule_called, 0},

    {"_one_of(characters)", "Checks its argument.", builtin_check_characters, 0},
    {"_none_of(characters)", "Likewise.", builtin_check_characters, 0},
    {"_rule_character(progress, characters, is_among)", "Matches one character.", builtin_character,
     0},
    {"_parse(rule, text, scan)", "Starts a parse.", builtin_parse, 0},
    {"_rule(procedure)", "Makes a rule.", builtin_rule, 0},
    {"_rule_enter(progress, rule, name)", "Begins to apply a rule.", builtin_enter, 0},
    {"_rule_leave(progress, matched)", "Ends it.", builtin_leave, 0},
    {"_rule_scan(progress)", "Matches the built-in rule just entered.", builtin_scan, 0},
    {"_rule_literal(progress, literal)", "Matches a literal.", builtin_literal, 0},
    {"_rule_give(progress, value)", "Matches nothing, with that value.", builtin_give, 0},
    {"_rule_value(progress)", "The last item's value.", builtin_value, 0},
    {"_rule_position(progress)", "A place to back up to.", builtin_position, 0},
    {"_rule_attempt(progress, start, matched)", "Backs up after a failure.", builtin_attempt, 0},
    {"_rule_repeat(progress, start, matched)", "Whether a repetition goes on.", builtin_repeat, 0},
    {"_rule_look(progress)", "Begins a `not`.", builtin_look, 0},
    {"_rule_not(progress, start, matched)", "Ends it.", builtin_not, 0},
    {"_rule_finish(progress, matched)", "The value of a whole parse.", builtin_finish, 0},
};

const LibrarySubject grammars_subject = {"Grammars", BUILTINS, COUNT_OF(BUILTINS),
                                         grammars_prelude};
