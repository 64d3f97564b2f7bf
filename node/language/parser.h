// Source text to syntax tree.
#pragma once

#include "common/error.h"
#include "node/language/tree.h"

// What one parse leaves for the next, in `eval` and the REPL: the forms that `syntax` statements
// have added, and which files have been imported. A parse that fails changes nothing here, and one
// for `eval` only reads, so threads may share it.
typedef struct Forms Forms;

Forms *forms_new(void);
void forms_destroy(Forms *self);

typedef struct {
    size_t form_count;
    size_t import_count;
} FormsCheckpoint;

// These undo a parse whose tree was refused later.
FormsCheckpoint forms_checkpoint(const Forms *self);
void forms_roll_back(Forms *self, FormsCheckpoint checkpoint);

// Appends a file's bytes to `contents`. `path` is the model's own path as given, or an import's
// path joined to its importer's folder and normalised.
typedef bool FileReader(void *context, const char *path, Buffer *contents, Error *error);

typedef struct {
    Arena *arena; // Receives the tree and its sources.
    Forms *forms;
    FileReader *read_file; // NULL refuses `import`.
    void *read_context;
    Buffer *warnings; // Receives whole reports, each ending in a line end. May be NULL.
    bool is_eval;     // Refuses `param`, `import`, `layer` and `syntax`.
    bool keeps_value; // The last statement's value is used, as in `eval` and the REPL.
} ParseRequest;

typedef struct {
    Node *program;      // A NODE_BLOCK, or NULL after an error.
    bool is_incomplete; // The text ended too soon, so more lines could mend the error.
} ParseResult;

// `contents` are the bytes as saved, in any accepted encoding.
ParseResult parse_source(const ParseRequest *request, const char *name, Bytes contents,
                         Error *error);
