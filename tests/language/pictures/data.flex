... A picture is a record, and showing it writes nothing.
b <- box(1, 2, 3, 4, fill: "red")
Show <- b
Show <- [none, b, [b, none]]
Show <- [b.x, b.fill, b.colour, b.picture = box]   ... expect: [1, "red", none, true]
Show <- arc(0, 0, 5).sweep                         ... expect: 360

twin <- copy(picture([b, b]))
twin.parts[1].x <- 9
Show <- twin
Show <- [b.x, twin.parts[2].x]                     ... expect: [1, 9]

... No record of a program's own is taken for one.
Show <- {picture: "box", x: 1}                     ... expect: {picture: "box", x: 1}
Show <- {picture: sum}                             ... expect: {picture: <procedure sum>}
Show <- {maker: box}                               ... expect: {maker: <procedure box>}
