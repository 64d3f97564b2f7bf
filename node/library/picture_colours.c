#include "node/library/picture_colours.h"

#include <ctype.h>
#include <stdlib.h>

#include "common/memory.h"
#include "common/spelling.h"

// In alphabetical order.
// clang-format off
static const char *const NAMES[] = {
    "aliceblue", "antiquewhite", "aqua", "aquamarine", "azure", "beige", "bisque", "black",
    "blanchedalmond", "blue", "blueviolet", "brown", "burlywood", "cadetblue", "chartreuse",
    "chocolate", "coral", "cornflowerblue", "cornsilk", "crimson", "cyan", "darkblue", "darkcyan",
    "darkgoldenrod", "darkgray", "darkgreen", "darkgrey", "darkkhaki", "darkmagenta",
    "darkolivegreen", "darkorange", "darkorchid", "darkred", "darksalmon", "darkseagreen",
    "darkslateblue", "darkslategray", "darkslategrey", "darkturquoise", "darkviolet", "deeppink",
    "deepskyblue", "dimgray", "dimgrey", "dodgerblue", "firebrick", "floralwhite", "forestgreen",
    "fuchsia", "gainsboro", "ghostwhite", "gold", "goldenrod", "gray", "green", "greenyellow",
    "grey", "honeydew", "hotpink", "indianred", "indigo", "ivory", "khaki", "lavender",
    "lavenderblush", "lawngreen", "lemonchiffon", "lightblue", "lightcoral", "lightcyan",
    "lightgoldenrodyellow", "lightgray", "lightgreen", "lightgrey", "lightpink", "lightsalmon",
    "lightseagreen", "lightskyblue", "lightslategray", "lightslategrey", "lightsteelblue",
    "lightyellow", "lime", "limegreen", "linen", "magenta", "maroon", "mediumaquamarine",
    "mediumblue", "mediumorchid", "mediumpurple", "mediumseagreen", "mediumslateblue",
    "mediumspringgreen", "mediumturquoise", "mediumvioletred", "midnightblue", "mintcream",
    "mistyrose", "moccasin", "navajowhite", "navy", "none", "oldlace", "olive", "olivedrab",
    "orange", "orangered", "orchid", "palegoldenrod", "palegreen", "paleturquoise", "palevioletred",
    "papayawhip", "peachpuff", "peru", "pink", "plum", "powderblue", "purple", "red", "rosybrown",
    "royalblue", "saddlebrown", "salmon", "sandybrown", "seagreen", "seashell", "sienna", "silver",
    "skyblue", "slateblue", "slategray", "slategrey", "snow", "springgreen", "steelblue", "tan",
    "teal", "thistle", "tomato", "turquoise", "violet", "wheat", "white", "whitesmoke", "yellow",
    "yellowgreen",
};
// clang-format on

static int compare_name(const void *wanted, const void *entry)
{
    const Bytes *colour = wanted;
    Bytes name = bytes_of_string(*(const char *const *)entry);
    size_t shared = colour->length < name.length ? colour->length : name.length;
    int order = memcmp(colour->data, name.data, shared);
    return order ? order : (colour->length > name.length) - (colour->length < name.length);
}

static bool is_hexadecimal(Bytes colour)
{
    if ((colour.length != 4 && colour.length != 7 && colour.length != 9) || colour.data[0] != '#')
        return false;
    for (size_t i = 1; i < colour.length; i++)
        if (!isxdigit((unsigned char)colour.data[i]))
            return false;
    return true;
}

bool colour_is_known(Bytes colour)
{
    return is_hexadecimal(colour) ||
           bsearch(&colour, (const void *)NAMES, COUNT_OF(NAMES), sizeof *NAMES, compare_name);
}

void colour_suggest(Bytes typed, Buffer *hint)
{
    Spelling spelling = {.typed = typed};
    for (size_t i = 0; i < COUNT_OF(NAMES); i++)
        spelling_offer(&spelling, bytes_of_string(NAMES[i]));
    spelling_suggest(&spelling, hint);
}
