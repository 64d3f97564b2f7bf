#include "topology/document.h"

#include <stdio.h>
#include <strings.h>

#include "common/encoding.h"
#include "common/memory.h"
#include "common/spelling.h"

// libyaml takes time in the square of the depth, and of the number of anchors.
enum { DEPTH_LIMIT = 16, ANCHOR_LIMIT = 1000 };

static void complain_at(Document *self, size_t offset, const char *message)
{
    Source source = {self->path, buffer_bytes(&self->text)};
    Buffer report = {0};
    position_report(&report, (Position){&source, (uint32_t)offset}, "error", message);
    error_format(self->error, STATUS_USAGE, "%s", report.data);
    self->error->located = true;
    buffer_release(&report);
}

// libyaml counts characters, not bytes.
static size_t offset_of(const Document *self, yaml_mark_t mark)
{
    size_t offset = 0;
    for (size_t seen = 0; offset < self->text.length; offset++)
        if (((unsigned char)self->text.data[offset] & 0xC0) != 0x80 && seen++ == mark.index)
            break;
    return offset;
}

void document_complain(Document *self, Item item, const char *format, ...)
{
    Buffer message = {0};
    va_list arguments;
    va_start(arguments, format);
    buffer_format_list(&message, format, arguments);
    va_end(arguments);
    complain_at(self, offset_of(self, item->start_mark), buffer_string(&message));
    buffer_release(&message);
}

static const char *syntax_hint(const Document *self, size_t offset)
{
    const char *text = buffer_string(&self->text);
    if (text[offset] == '\t')
        return "; indent with spaces, not tabs";
    size_t start = offset;
    while (start > 0 && text[start - 1] != '\n')
        start--;
    const char *key = memmem(text + start, offset - start, "key:", strlen("key:"));
    if (key && !memchr(key, '"', (size_t)(text + offset - key)))
        return "; put a key in straight double quotes";
    return "";
}

static bool refuse_syntax(Document *self, const yaml_parser_t *parser)
{
    size_t offset = parser->error == YAML_READER_ERROR ? parser->problem_offset
                                                       : offset_of(self, parser->problem_mark);
    Buffer message = {0};
    buffer_format(&message, "this is not valid YAML: %s",
                  parser->problem ? parser->problem : "out of memory");
    if (parser->context)
        buffer_format(&message, " (%s from line %zu)", parser->context,
                      parser->context_mark.line + 1);
    buffer_append_string(&message, syntax_hint(self, offset));
    complain_at(self, offset, message.data);
    buffer_release(&message);
    return false;
}

typedef struct {
    int depth;
    int anchors;
} Census;

static const char *count_token(Census *census, yaml_token_type_t type)
{
    switch (type) {
    case YAML_BLOCK_SEQUENCE_START_TOKEN:
    case YAML_BLOCK_MAPPING_START_TOKEN:
    case YAML_FLOW_SEQUENCE_START_TOKEN:
    case YAML_FLOW_MAPPING_START_TOKEN:
        return ++census->depth > DEPTH_LIMIT ? "this is nested too deeply" : NULL;
    case YAML_BLOCK_END_TOKEN:
    case YAML_FLOW_SEQUENCE_END_TOKEN:
    case YAML_FLOW_MAPPING_END_TOKEN:
        census->depth -= census->depth > 0;
        return NULL;
    case YAML_ANCHOR_TOKEN:
    case YAML_TAG_DIRECTIVE_TOKEN:
        return ++census->anchors > ANCHOR_LIMIT ? "the file has too many anchors" : NULL;
    default:
        return NULL;
    }
}

// Leaves faults of syntax to the loader, which explains them better.
static bool check_bounds(Document *self, yaml_parser_t *parser)
{
    Census census = {0};
    yaml_token_t token;
    while (yaml_parser_scan(parser, &token) && token.type != YAML_NO_TOKEN) {
        const char *fault = count_token(&census, token.type);
        if (fault)
            complain_at(self, offset_of(self, token.start_mark), fault);
        yaml_token_delete(&token);
        if (fault)
            return false;
    }
    return true;
}

static bool is_nothing(Item item)
{
    return item->type == YAML_SCALAR_NODE && item->data.scalar.style == YAML_PLAIN_SCALAR_STYLE &&
           item->data.scalar.length == 0;
}

static bool load_tree(Document *self, yaml_parser_t *parser)
{
    self->has_tree = yaml_parser_load(parser, &self->tree);
    if (!self->has_tree)
        return refuse_syntax(self, parser);
    for (bool ended = false; !ended;) {
        yaml_document_t further;
        if (!yaml_parser_load(parser, &further))
            return refuse_syntax(self, parser);
        Item top = yaml_document_get_root_node(&further);
        bool is_unwanted = top && !is_nothing(top);
        if (is_unwanted)
            document_complain(self, top, "a second document starts here; keep to one");
        ended = !top;
        yaml_document_delete(&further);
        if (is_unwanted)
            return false;
    }
    return true;
}

static bool run_parser(Document *self, bool (*pass)(Document *, yaml_parser_t *))
{
    yaml_parser_t parser;
    if (!yaml_parser_initialize(&parser))
        return refuse_syntax(self, &parser);
    yaml_parser_set_input_string(&parser, (const unsigned char *)buffer_string(&self->text),
                                 self->text.length);
    bool passed = pass(self, &parser);
    yaml_parser_delete(&parser);
    return passed;
}

// Text pasted from a web page is indented with no-break spaces.
static void make_spaces_plain(Buffer *text)
{
    size_t kept = 0;
    for (size_t i = 0; i < text->length;) {
        size_t length = encoding_no_break_space((Bytes){text->data + i, text->length - i});
        text->data[kept++] = (char)(length ? ' ' : text->data[i]);
        i += length ? length : 1;
    }
    buffer_truncate(text, kept);
}

Item document_load(Document *self, const char *path, Bytes contents, Error *error)
{
    *self = (Document){.path = path, .error = error};
    if (!encoding_decode(contents, &self->text)) {
        complain_at(self, self->text.length, "this is not UTF-8 text; save the file as UTF-8");
        return NULL;
    }
    make_spaces_plain(&self->text);
    if (!run_parser(self, check_bounds) || !run_parser(self, load_tree))
        return NULL;
    Item top = yaml_document_get_root_node(&self->tree);
    if (!top)
        complain_at(self, 0, "the file is empty");
    return top;
}

void document_release(Document *self)
{
    if (self->has_tree)
        yaml_document_delete(&self->tree);
    buffer_release(&self->text);
}

unsigned item_line(Item item)
{
    return (unsigned)item->start_mark.line + 1;
}

Bytes item_text(Item item)
{
    if (item->type != YAML_SCALAR_NODE)
        return bytes_of_string("");
    return (Bytes){(const char *)item->data.scalar.value, item->data.scalar.length};
}

Quotation item_quotation(Item item)
{
    Quotation quotation = {0};
    Bytes text = item_text(item);
    size_t length = text.length;
    if (length > sizeof quotation.text - sizeof "...") {
        length = sizeof quotation.text - sizeof "...";
        while (length > 0 && ((unsigned char)text.data[length] & 0xC0) == 0x80)
            length--;
        memcpy(quotation.text + length, "...", sizeof "...");
    }
    for (size_t i = 0; i < length; i++)
        quotation.text[i] = (char)((unsigned char)text.data[i] < ' ' ? ' ' : text.data[i]);
    return quotation;
}

static void list_fields(const Field *fields, size_t field_count, Buffer *out)
{
    for (size_t i = 0; i < field_count; i++) {
        const char *before = i == 0 ? "" : i + 1 == field_count ? " and " : ", ";
        buffer_format(out, "%s%s", before, fields[i].name);
    }
}

static bool refuse_field(Document *self, Item name, const char *what, const Field *fields,
                         size_t field_count)
{
    Spelling spelling = {.typed = item_text(name)};
    for (size_t i = 0; i < field_count; i++)
        spelling_offer(&spelling, bytes_of_string(fields[i].name));
    Buffer advice = {0};
    if (memchr(spelling.typed.data, ':', spelling.typed.length))
        buffer_append_string(&advice, "; put a space after the colon");
    else
        spelling_suggest(&spelling, &advice);
    if (advice.length == 0) {
        buffer_append_string(&advice, "; its fields are ");
        list_fields(fields, field_count, &advice);
    }
    document_complain(self, name, "unknown field '%s' in %s%s", item_quotation(name).text, what,
                      advice.data);
    buffer_release(&advice);
    return false;
}

static bool refuse_as_mapping(Document *self, Item item, const char *what, const Field *fields,
                              size_t field_count)
{
    Buffer names = {0};
    list_fields(fields, field_count, &names);
    document_complain(self, item, "write %s as fields, each like 'name: value'; they are %s", what,
                      buffer_string(&names));
    buffer_release(&names);
    return false;
}

bool document_fields(Document *self, Item mapping, const char *what, const Field *fields,
                     size_t field_count, Item *values)
{
    for (size_t i = 0; i < field_count; i++)
        values[i] = NULL;
    if (mapping->type != YAML_MAPPING_NODE)
        return refuse_as_mapping(self, mapping, what, fields, field_count);
    for (const yaml_node_pair_t *pair = mapping->data.mapping.pairs.start;
         pair < mapping->data.mapping.pairs.top; pair++) {
        Item name = yaml_document_get_node(&self->tree, pair->key);
        size_t index = 0;
        while (index < field_count && !bytes_are(item_text(name), fields[index].name))
            index++;
        if (index == field_count)
            return refuse_field(self, name, what, fields, field_count);
        if (values[index])
            return document_refuse(self, name, "the field '%s' is repeated in %s",
                                   fields[index].name, what);
        values[index] = yaml_document_get_node(&self->tree, pair->value);
    }
    for (size_t i = 0; i < field_count; i++)
        if (fields[i].required && !values[i])
            return document_refuse(self, mapping, "%s needs the field '%s'", what, fields[i].name);
    return true;
}

bool document_list(Document *self, Item list, const char *field, size_t limit, size_t *length)
{
    *length = 0;
    if (is_nothing(list))
        return true;
    if (list->type != YAML_SEQUENCE_NODE)
        return document_refuse(self, list, "'%s' must be a list, with '- ' before each entry",
                               field);
    *length = (size_t)(list->data.sequence.items.top - list->data.sequence.items.start);
    if (*length > limit)
        return document_refuse(self, document_list_item(self, list, limit),
                               "a cluster has at most %zu %s", limit, field);
    return true;
}

Item document_list_item(Document *self, Item list, size_t index)
{
    return yaml_document_get_node(&self->tree, list->data.sequence.items.start[index]);
}

bool document_text(Document *self, Item item, const char *field, Bytes *text)
{
    *text = item_text(item);
    if (item->type != YAML_SCALAR_NODE)
        return document_refuse(self, item, "'%s' takes one value; if this is one, put it in quotes",
                               field);
    if (text->length == 0)
        return document_refuse(self, item, "'%s' needs a value", field);
    for (size_t i = 0; i < text->length; i++)
        if ((unsigned char)text->data[i] < ' ')
            return document_refuse(self, item, "'%s' holds a line break or a control character",
                                   field);
    return true;
}

bool document_flag(Document *self, Item item, const char *field, bool *flag)
{
    static const char *const WORDS[] = {"false", "true", "no", "yes", "off", "on"};
    Bytes text;
    if (!document_text(self, item, field, &text))
        return false;
    for (size_t i = 0; i < COUNT_OF(WORDS); i++) {
        if (strcasecmp(text.data, WORDS[i]) == 0) {
            *flag = i % 2;
            return true;
        }
    }
    return document_refuse(self, item, "'%s' must be true or false, not '%s'", field,
                           item_quotation(item).text);
}

bool document_whole_number(Document *self, Item item, const char *field, int limit, int *number)
{
    Bytes text;
    if (!document_text(self, item, field, &text))
        return false;
    long parsed = strtol(text.data, NULL, 10);
    if (strspn(text.data, "0123456789") != text.length || parsed > limit)
        return document_refuse(self, item, "'%s' must be a whole number from 0 to %d, not '%s'",
                               field, limit, item_quotation(item).text);
    *number = (int)parsed;
    return true;
}
