// Any bytes give either a tree that keeps the promises of tree.h, or an error that names a line.
#include <stdlib.h>

#include "node/language/parser.h"
#include "tests/fuzz/fuzz.h"

static void require(bool condition)
{
    if (!condition)
        abort();
}

static void check_tree(Node *node, int depth)
{
    if (!node)
        return;
    require(depth <= TREE_DEPTH_LIMIT);
    require(node->at.source && node->at.offset <= node->at.source->text.length);
    require(node->kind == NODE_NAME || node->mark == 0);
    // A node that stands in two places is met twice.
    require(!node->scope);
    node->scope = (struct Scope *)node;
    check_tree(node->first, depth + 1);
    check_tree(node->second, depth + 1);
    check_tree(node->third, depth + 1);
    for (uint32_t i = 0; i < node->list.count; i++) {
        require(node->list.items[i]);
        check_tree(node->list.items[i], depth + 1);
    }
}

// Every file that the input imports is the input again.
static bool read_again(void *context, const char *path, Buffer *contents, Error *error)
{
    const Bytes *input = context;
    if (strlen(path) > 2)
        return error_set(error, STATUS_USAGE, "there is no such file");
    buffer_append(contents, input->data, input->length);
    return true;
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    Bytes input = {(const char *)data, size};
    Forms *forms = forms_new();
    // The second turn meets the first one's forms, after its arena has gone.
    for (int turn = 0; turn < 2; turn++) {
        Arena arena = {0};
        Buffer warnings = {0};
        Error error;
        FormsCheckpoint before = forms_checkpoint(forms);
        ParseRequest request = {&arena, forms,     read_again,
                                &input, &warnings, .keeps_value = turn == 0};
        Node *program = parse_source(&request, "m.flex", input, &error).program;
        check_tree(program, 1);
        if (!program)
            require(error.located && forms_checkpoint(forms).form_count == before.form_count);
        buffer_release(&warnings);
        arena_release(&arena);
    }
    forms_destroy(forms);
    return 0;
}
