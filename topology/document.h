// A YAML file as a tree whose every complaint names a line.
#pragma once

#include <yaml.h>

#include "common/error.h"
#include "common/source.h"

typedef struct {
    const char *path;
    Buffer text;
    yaml_document_t tree;
    bool has_tree;
    Error *error; // Where every failure goes.
} Document;

typedef const yaml_node_t *Item;

// Gives the top item, or NULL. Either way the document must be released.
Item document_load(Document *self, const char *path, Bytes contents, Error *error);
void document_release(Document *self);

unsigned item_line(Item item);

// Empty unless the item is a single value.
Bytes item_text(Item item);

// The value as a message may quote it: short, and with no control characters.
typedef struct {
    char text[80];
} Quotation;

Quotation item_quotation(Item item);

__attribute__((format(printf, 3, 4))) void document_complain(Document *self, Item item,
                                                             const char *format, ...);

// Always false, like error_set.
#define document_refuse(...) (document_complain(__VA_ARGS__), error_failure())

typedef struct {
    const char *name;
    bool required;
} Field;

// Puts each field's value, or NULL, in `values`. `what` is the mapping's name, such as "a node".
bool document_fields(Document *self, Item mapping, const char *what, const Field *fields,
                     size_t field_count, Item *values);

// A field with nothing after its colon counts as an empty list.
bool document_list(Document *self, Item list, const char *field, size_t limit, size_t *length);
Item document_list_item(Document *self, Item list, size_t index);

// The text is not empty, and ends in its only NUL.
bool document_text(Document *self, Item item, const char *field, Bytes *text);
bool document_flag(Document *self, Item item, const char *field, bool *flag);
bool document_whole_number(Document *self, Item item, const char *field, int limit, int *number);
