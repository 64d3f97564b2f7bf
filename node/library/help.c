#include "node/library/help.h"

#include "common/spelling.h"
#include "node/library/builtins.h"

enum { LINE_WIDTH = 100 };

typedef struct {
    void (*visit)(void *context, const HelpEntry *entry);
    void *context;
    const char *subject;
} Walk;

// Takes what comes before the first `mark` off `rest`, and the mark too.
static Bytes take_until(Bytes *rest, char mark)
{
    const char *end = memchr(rest->data, mark, rest->length);
    Bytes taken = {rest->data, end ? (size_t)(end - rest->data) : rest->length};
    size_t used = taken.length + (end != NULL);
    *rest = (Bytes){rest->data + used, rest->length - used};
    return taken;
}

static bool take_prefix(Bytes *rest, const char *prefix)
{
    size_t length = strlen(prefix);
    if (rest->length < length || memcmp(rest->data, prefix, length) != 0)
        return false;
    *rest = (Bytes){rest->data + length, rest->length - length};
    return true;
}

static Bytes name_in(Bytes signature)
{
    return take_until(&signature, '(');
}

static void append_part(Buffer *out, char separator, Bytes part)
{
    if (out->length)
        buffer_append_byte(out, separator);
    buffer_append(out, part.data, part.length);
}

static void visit_entry(const Walk *walk, Bytes signature, Bytes help)
{
    if (signature.data[0] == '_')
        return;
    Bytes name = name_in(signature);
    Buffer signatures = {0};
    Buffer text = {0};
    while (help.length) {
        Bytes line = take_until(&help, '\n');
        if (!text.length && bytes_equal(name_in(line), name))
            append_part(&signatures, '\n', line);
        else
            append_part(&text, ' ', line);
    }
    const HelpEntry entry = {walk->subject, name,
                             signatures.length ? buffer_bytes(&signatures) : signature,
                             buffer_bytes(&text)};
    walk->visit(walk->context, &entry);
    buffer_release(&signatures);
    buffer_release(&text);
}

// Up to the bracket that closes its parameters.
static Bytes signature_in(Bytes definition)
{
    size_t depth = 0;
    for (size_t i = 0; i < definition.length; i++) {
        depth += definition.data[i] == '(';
        if (definition.data[i] == ')' && --depth == 0)
            return (Bytes){definition.data, i + 1};
    }
    return definition;
}

static void visit_prelude(const Walk *walk, Bytes source)
{
    Buffer comments = {0};
    while (source.length) {
        Bytes line = take_until(&source, '\n');
        if (take_prefix(&line, "... ")) {
            append_part(&comments, '\n', line);
            continue;
        }
        if (take_prefix(&line, "to "))
            visit_entry(walk, signature_in(line), buffer_bytes(&comments));
        buffer_truncate(&comments, 0);
    }
    buffer_release(&comments);
}

void help_visit(void (*visit)(void *context, const HelpEntry *entry), void *context)
{
    for (const LibrarySubject *const *subject = library_subjects; *subject; subject++) {
        const Walk walk = {visit, context, (*subject)->title};
        for (size_t i = 0; i < (*subject)->builtin_count; i++) {
            const BuiltinDefinition *builtin = &(*subject)->builtins[i];
            visit_entry(&walk, bytes_of_string(builtin->signature),
                        bytes_of_string(builtin->help ? builtin->help : ""));
        }
        if ((*subject)->prelude)
            visit_prelude(&walk, bytes_of_string((*subject)->prelude));
    }
}

static void write_entry(Buffer *out, const HelpEntry *entry)
{
    for (Bytes rest = entry->signatures; rest.length;) {
        Bytes signature = take_until(&rest, '\n');
        buffer_format(out, "`%.*s`%s", BYTES_FORMAT(signature), rest.length ? " or " : "\n");
    }
    size_t column = 0;
    for (Bytes rest = entry->text; rest.length;) {
        Bytes word = take_until(&rest, ' ');
        if (column && column + 1 + word.length > LINE_WIDTH) {
            buffer_append_byte(out, '\n');
            column = 0;
        }
        const char *gap = column ? " " : "  ";
        buffer_format(out, "%s%.*s", gap, BYTES_FORMAT(word));
        column += strlen(gap) + word.length;
    }
    buffer_append_byte(out, '\n');
}

typedef struct {
    Buffer *out;
    Spelling spelling;
    bool is_found;
} Lookup;

static void look_at(void *context, const HelpEntry *entry)
{
    Lookup *lookup = context;
    spelling_offer(&lookup->spelling, entry->name);
    if (bytes_equal(entry->name, lookup->spelling.typed)) {
        write_entry(lookup->out, entry);
        lookup->is_found = true;
    }
}

bool help_describe(Buffer *out, Bytes name)
{
    Lookup lookup = {.out = out, .spelling = {.typed = name}};
    help_visit(look_at, &lookup);
    if (!lookup.is_found) {
        buffer_format(out, "there is no built-in named '%.*s'", BYTES_FORMAT(name));
        spelling_suggest(&lookup.spelling, out);
    }
    return lookup.is_found;
}

typedef struct {
    Buffer *out;
    const char *subject;
} Manual;

static void add_to_manual(void *context, const HelpEntry *entry)
{
    Manual *manual = context;
    if (strcmp(manual->subject, entry->subject) != 0)
        buffer_format(manual->out, "\n## %s\n\n", entry->subject);
    manual->subject = entry->subject;
    buffer_append_string(manual->out, "- ");
    write_entry(manual->out, entry);
}

void help_reference(Buffer *out)
{
    buffer_append_string(out, "# The built-ins of FLEX\n\n"
                              "Arguments go by position, then by name. One with a colon may be "
                              "left out.\n");
    help_visit(add_to_manual, &(Manual){out, ""});
}
