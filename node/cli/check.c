// flexm check: compiles a model without running it.
#include <stdio.h>

#include "common/memory.h"
#include "node/cli/commands.h"
#include "node/cli/options.h"
#include "node/cli/source_file.h"
#include "node/library/model.h"
#include "node/machine/show.h"

static void print_parameter(const ModelParameter *parameter)
{
    Buffer initial = {0};
    if (parameter->kind == PARAMETER_TEXT)
        text_append_quoted(&initial, bytes_of_string(parameter->initial));
    else
        buffer_append_string(&initial, parameter->initial ?: "(computed)");
    printf("param %s <- %s", parameter->name, buffer_string(&initial));
    buffer_release(&initial);
    if (parameter->allowed)
        printf(" in %s", parameter->allowed);
    putchar('\n');
}

Status command_check(int argc, char **argv)
{
    const char *path = NULL;
    const Option options[] = {
        {NULL, "MODEL", "The model's file", .text = &path, .required = true},
    };
    const Usage usage = {"check", "Compiles a model, and lists its parameters and layers.",
                         "flexm check hospital.flex", options, COUNT_OF(options)};
    Status status;
    if (!options_parse(&usage, argc, argv, &status))
        return status;

    Error error;
    Model *model = model_compile(path, source_file_read, NULL, &error);
    if (!model)
        return error_print(&error);
    fputs(model_warnings(model), stderr);
    printf("%s compiles.\n", path);
    for (size_t i = 0; i < model_parameter_count(model); i++)
        print_parameter(model_parameter(model, i));
    for (size_t i = 0; i < model_layer_count(model); i++)
        printf("layer %s\n", model_layer(model, i));
    model_destroy(model);
    return STATUS_DONE;
}
