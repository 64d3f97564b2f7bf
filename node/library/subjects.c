// The library's subjects, in the order of the manual.
#include "node/library/builtins.h"

// clang-format off
#define SUBJECTS(X) \
    X(processes) \
    X(resources) \
    X(measures) \
    X(bags) \
    X(tables) \
    X(collections) \
    X(texts) \
    X(basics) \
    X(facts) \
    X(segments) \
    X(grammars) \
    X(pictures) \
    X(numbers) \
    X(chance) \
    X(chance_data) \
    X(parameters) \
    X(eval) \
    X(futures) \
    X(saves) \
    X(sites) \
    /* The list ends here. */
// clang-format on

#define X(name) extern const LibrarySubject name##_subject;
SUBJECTS(X)
#undef X

#define X(name) &name##_subject,
const LibrarySubject *const library_subjects[] = {SUBJECTS(X) NULL};
#undef X
