Show <- 1 … the one-character mark
... expect: 1
Show <- 1 ... inside ... + 2 … and again … + 3          ... expect: 6
Show <- 1 ... a mark that touches... a word ...does not end it + 2
... expect: 1
Show <- 1... no space is needed before one
... expect: 1
... A comment may hold "quotes, 'brackets ( and # $ % ==.
...... ... Show <- "after"                              ... expect: after
Show <- length("a ... b")                               ... expect: 7
Show <- [1, ... first
         2]                                             ... expect: [1, 2]
