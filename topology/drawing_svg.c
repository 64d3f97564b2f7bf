// Each topology has its own layout: a democracy is a circle; a hierarchy is a tree whose rows of
// siblings close into loops; a tetrahedron is its layers one above the other, where each loop is a
// small triangle that names its parent. Names and addresses hold nothing that XML would misread.
#include "topology/drawing.h"

#include <math.h>
#include <stdlib.h>

#include "common/memory.h"
#include "topology/loops.h"
#include "topology/tetrahedron.h"

// In pixels.
static const double BOX_HEIGHT = 30, CHARACTER_WIDTH = 8, GAP = 44, MARGIN = 24, HEADING = 64;
static const double ROW_PITCH = 100, RETURN_RISE = 36, ARROW_CLEARANCE = 3;

static const char STYLE[] = "text{font:13px monospace;fill:#1c2733}"
                            ".title{font-weight:bold}"
                            ".note{font-size:11px;fill:#55626f}"
                            ".node{fill:#fff;stroke:#1c2733}"
                            ".store{fill:#ffe2a8;stroke:#1c2733}"
                            ".loop{fill:none;stroke:#1f6fb5;stroke-width:1.5;marker-end:url(#tip)}"
                            ".face{fill:#e6f0f9}"
                            ".son{fill:none;stroke:#55626f;stroke-dasharray:4 3}";

typedef struct {
    double x;
    double y;
} Point;

typedef struct {
    const Cluster *cluster;
    const Loops *loops;
    Point *centres; // By node.
    double box_width;
    Buffer *out;
} Picture;

static bool is_circle(const Cluster *cluster)
{
    return cluster->topology == TOPOLOGY_DEMOCRATIC && cluster->node_count > 2;
}

static void place_on_circle(Picture *self)
{
    uint32_t count = self->cluster->node_count;
    double radius = (self->box_width + GAP) / (2 * sin(M_PI / count));
    for (NodeIndex node = 0; node < count; node++) {
        double angle = 2 * M_PI * node / count;
        self->centres[node] = (Point){radius * sin(angle), -radius * cos(angle)};
    }
}

// Leaves take the next free column, and a parent stands over the middle of its sons.
static void place_tree(Picture *self, const Loop *loop, double y, double *free_x)
{
    for (uint32_t i = 0; i < loop->member_count; i++) {
        NodeIndex node = loop->members[i];
        LoopList below = loops_of_parent(self->loops, node);
        if (below.count == 0) {
            self->centres[node] = (Point){*free_x, y};
            *free_x += self->box_width + GAP;
            continue;
        }
        const Loop *sons = below.loops[0];
        place_tree(self, sons, y + ROW_PITCH, free_x);
        double first_x = self->centres[sons->members[0]].x;
        double last_x = self->centres[sons->members[sons->member_count - 1]].x;
        self->centres[node] = (Point){(first_x + last_x) / 2, y};
    }
}

static double half_face_width(const Picture *self)
{
    return self->box_width + GAP / 2;
}

static void place_in_layers(Picture *self)
{
    for (NodeIndex node = 0; node < self->cluster->node_count; node++) {
        TetrahedronPlace place = tetrahedron_place(node);
        double layer = tetrahedron_layer(place), j = place.steps[1], k = place.steps[2];
        double layer_top = layer * (layer - 1) / 2 * ROW_PITCH + layer * (BOX_HEIGHT + GAP);
        self->centres[node] =
            (Point){(k - j) * half_face_width(self), layer_top + (j + k) * ROW_PITCH};
    }
}

// Moves the nodes clear of the margins, and gives the picture's size.
static Point fit(Picture *self)
{
    Point low = self->centres[0], high = low;
    for (NodeIndex node = 0; node < self->cluster->node_count; node++) {
        Point centre = self->centres[node];
        bool tops_face =
            self->cluster->topology == TOPOLOGY_TETRAHEDRAL && tetrahedron_place(node).steps[0] > 0;
        Point reach = tops_face ? (Point){half_face_width(self), ROW_PITCH} : (Point){0, 0};
        low = (Point){fmin(low.x, centre.x - reach.x), fmin(low.y, centre.y)};
        high = (Point){fmax(high.x, centre.x + reach.x), fmax(high.y, centre.y + reach.y)};
    }
    Point shift = {MARGIN + self->box_width / 2 - low.x, HEADING + RETURN_RISE - low.y};
    for (NodeIndex node = 0; node < self->cluster->node_count; node++) {
        self->centres[node].x += shift.x;
        self->centres[node].y += shift.y;
    }
    return (Point){high.x + shift.x + self->box_width / 2 + MARGIN,
                   high.y + shift.y + BOX_HEIGHT / 2 + MARGIN};
}

static void draw_arrow(const Picture *self, Point from, Point to)
{
    Point step = {to.x - from.x, to.y - from.y};
    // The share of the way that lies inside a box.
    double inside = 1 / fmax(fabs(step.x) / (self->box_width / 2 + ARROW_CLEARANCE),
                             fabs(step.y) / (BOX_HEIGHT / 2 + ARROW_CLEARANCE));
    buffer_format(self->out, "<path class=\"loop\" d=\"M%.1f %.1fL%.1f %.1f\"/>\n",
                  from.x + step.x * inside, from.y + step.y * inside, to.x - step.x * inside,
                  to.y - step.y * inside);
}

static Point member_centre(const Picture *self, const Loop *loop, uint32_t position)
{
    return self->centres[loop->members[position % loop->member_count]];
}

static void draw_ring(const Picture *self, const Loop *loop)
{
    for (uint32_t i = 0; i < loop->member_count && loop->member_count > 1; i++)
        draw_arrow(self, member_centre(self, loop, i), member_centre(self, loop, i + 1));
}

// The way back from the last sibling to the first passes over the row, and the parent joins it.
static void draw_row(const Picture *self, const Loop *loop)
{
    Point first = member_centre(self, loop, 0);
    Point last = member_centre(self, loop, loop->member_count - 1);
    double top = first.y - BOX_HEIGHT / 2;
    double joint = top;
    for (uint32_t i = 0; i + 1 < loop->member_count; i++)
        draw_arrow(self, member_centre(self, loop, i), member_centre(self, loop, i + 1));
    if (loop->member_count > 1) {
        joint = first.y - RETURN_RISE - ARROW_CLEARANCE;
        buffer_format(self->out, "<path class=\"loop\" d=\"M%.1f %.1fV%.1fH%.1fV%.1f\"/>\n", last.x,
                      top - ARROW_CLEARANCE, joint, first.x, top - ARROW_CLEARANCE);
    }
    if (loop->parent != NO_NODE) {
        Point parent = self->centres[loop->parent];
        buffer_format(self->out, "<path class=\"son\" d=\"M%.1f %.1fV%.1f\"/>\n", parent.x,
                      parent.y, joint);
    }
}

// The face is whole even where the file ends before its corners, so the name has its place.
static void draw_face(const Picture *self, const Loop *loop)
{
    if (loop->parent == NO_NODE)
        return;
    Point top = member_centre(self, loop, 0);
    double half_side = half_face_width(self);
    buffer_format(self->out,
                  "<path class=\"face\" d=\"M%.1f %.1fl%.1f %.1fh%.1fz\"/>\n"
                  "<text class=\"note\" text-anchor=\"middle\" x=\"%.1f\" y=\"%.1f\">under</text>\n"
                  "<text class=\"note\" text-anchor=\"middle\" x=\"%.1f\" y=\"%.1f\">%s</text>\n",
                  top.x, top.y, half_side, ROW_PITCH, -2 * half_side, top.x,
                  top.y + 0.58 * ROW_PITCH, top.x, top.y + 0.74 * ROW_PITCH,
                  self->cluster->nodes[loop->parent].name);
    draw_ring(self, loop);
}

static void draw_node(const Picture *self, NodeIndex index)
{
    const ClusterNode *node = &self->cluster->nodes[index];
    Point centre = self->centres[index];
    buffer_format(self->out,
                  "<g><title>%s</title>"
                  "<rect class=\"%s\" x=\"%.1f\" y=\"%.1f\" width=\"%g\" height=\"%g\" rx=\"6\"/>"
                  "<text text-anchor=\"middle\" x=\"%.1f\" y=\"%.1f\">%s</text></g>\n",
                  address_text(&node->address).text, node->store ? "store" : "node",
                  centre.x - self->box_width / 2, centre.y - BOX_HEIGHT / 2, self->box_width,
                  BOX_HEIGHT, centre.x, centre.y + 4, node->name);
}

static void draw_heading(const Picture *self, Point size)
{
    static const char LEGEND[] = "Notices follow the arrows. Amber nodes hold the store.";
    Buffer title = {0};
    drawing_title(self->cluster, &title);
    double characters = fmax((double)title.length, sizeof LEGEND);
    size.x = fmax(size.x, characters * CHARACTER_WIDTH + 2 * MARGIN);
    buffer_format(self->out,
                  "<svg xmlns=\"http://www.w3.org/2000/svg\" width=\"%.0f\" height=\"%.0f\" "
                  "viewBox=\"0 0 %.0f %.0f\">\n<title>%s</title>\n<style>%s</style>\n"
                  "<marker id=\"tip\" viewBox=\"0 0 8 8\" refX=\"7\" refY=\"4\" markerWidth=\"6\" "
                  "markerHeight=\"6\" orient=\"auto\"><path d=\"M0 0L8 4L0 8z\" fill=\"#1f6fb5\"/>"
                  "</marker>\n<rect width=\"100%%\" height=\"100%%\" fill=\"#fff\"/>\n"
                  "<text class=\"title\" x=\"%g\" y=\"28\">%s</text>\n"
                  "<text class=\"note\" x=\"%g\" y=\"46\">%s</text>\n",
                  size.x, size.y, size.x, size.y, title.data, STYLE, MARGIN, title.data, MARGIN,
                  LEGEND);
    buffer_release(&title);
}

static double box_width_for(const Cluster *cluster)
{
    double characters = 4;
    for (NodeIndex node = 0; node < cluster->node_count; node++)
        characters = fmax(characters, (double)strlen(cluster->nodes[node].name));
    return (characters + 3) * CHARACTER_WIDTH;
}

void drawing_svg(const Cluster *cluster, Buffer *out)
{
    Loops *loops = loops_new(cluster);
    Picture picture = {cluster, loops, memory_new(cluster->node_count, sizeof(Point)),
                       box_width_for(cluster), out};
    void (*draw_loop)(const Picture *, const Loop *) = draw_row;
    if (cluster->topology == TOPOLOGY_TETRAHEDRAL) {
        place_in_layers(&picture);
        draw_loop = draw_face;
    } else if (is_circle(cluster)) {
        place_on_circle(&picture);
        draw_loop = draw_ring;
    } else {
        place_tree(&picture, loops_find(loops, TOP_LOOP), 0, &(double){0});
    }

    draw_heading(&picture, fit(&picture));
    for (LoopId id = 0; id < loops_id_limit(loops); id++)
        if (loops_find(loops, id))
            draw_loop(&picture, loops_find(loops, id));
    for (NodeIndex node = 0; node < cluster->node_count; node++)
        draw_node(&picture, node);
    buffer_append_string(out, "</svg>\n");
    free(picture.centres);
    loops_destroy(loops);
}
