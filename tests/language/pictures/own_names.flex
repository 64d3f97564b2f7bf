... The built-ins' names are free for a program's own things.
line <- []
push(line, 1)
param box <- 2
to label(place) place # "!"
to walk(path, view: 3) [ new arc <- path + view; arc ]
formula picture <- box * 2
for copies in [5,] do Show <- copies                   ... expect: 5
new Pointer <- "mine", hits <- 0, here <- "ward"
Show <- [line, label("a"), walk(1), picture, Pointer]  ... expect: [[1], "a!", 4, 4, "mine"]
