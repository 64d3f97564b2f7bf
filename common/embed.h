// Files that are built into the program.
#pragma once

// Defines the string `name` as the contents of a file, whose path is written from the project's
// root. The Makefile must know that the object depends on that file.
#define EMBED_TEXT(name, path)                                         \
    __asm__(".pushsection .rodata\n" #name ":\n.incbin \"" path "\"\n" \
            ".byte 0\n.popsection");                                   \
    extern const char name[] /* NOLINT(bugprone-macro-parentheses) */
