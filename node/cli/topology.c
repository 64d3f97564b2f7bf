// flexm topology: checks a cluster's file and draws its loops.
#include <stdio.h>

#include "common/file.h"
#include "common/memory.h"
#include "node/cli/cluster_options.h"
#include "node/cli/commands.h"
#include "topology/cluster_file.h"
#include "topology/drawing.h"

static bool draw(const Cluster *cluster, const char *svg_path, Error *error)
{
    Buffer text = {0}, svg = {0};
    drawing_text(cluster, &text);
    if (svg_path)
        drawing_svg(cluster, &svg);
    bool is_piped = svg_path && strcmp(svg_path, "-") == 0;
    bool done = !svg_path || is_piped || file_write(svg_path, buffer_bytes(&svg), 0666, error);
    if (done)
        fputs(is_piped ? svg.data : text.data, stdout);
    buffer_release(&text);
    buffer_release(&svg);
    return done;
}

Status command_topology(int argc, char **argv)
{
    const char *cluster_file = NULL, *svg_path = NULL;
    const Option options[] = {
        cluster_option(&cluster_file),
        {"svg", "OUT", "Also write a picture; with '-', print it in place of the text",
         .text = &svg_path},
    };
    const Usage usage = {"topology", "Checks a cluster's file and draws its loops. Asks no node.",
                         "flexm topology --cluster lab/cluster.yaml --svg lab.svg", options,
                         COUNT_OF(options)};
    Status status;
    if (!options_parse(&usage, argc, argv, &status))
        return status;
    Error error;
    Cluster *cluster = cluster_file_read(cluster_file, &error);
    bool done = cluster && draw(cluster, svg_path, &error);
    cluster_destroy(cluster);
    return done ? STATUS_DONE : error_print(&error);
}
