square <- box(0, 0, 10, 10)
Show <- [hits(square, 5, 5), hits(square, 12, 5), hits(square, 12, 5, reach: 2)]  ... expect: [true, false, true]
Show <- [hits(arc(0, 0, 10), 7, 7), hits(arc(0, 0, 10), 7.2, 7.2)]                ... expect: [true, false]
Show <- [hits(line(0, 0, 9, 9), 5, 4), hits(line(0, 0, 9, 9), 5, 4, 1)]           ... expect: [false, true]

turned <- place(square, 100, 0, scale: 2, turn: 90)
Show <- [hits(turned, 85, 15), hits(turned, 105, 15)]                             ... expect: [true, false]
word <- label(0, 0, "stop", size: 10, align: "right")
Show <- [hits(word, -20, 5), hits(word, 5, 5)]                                    ... expect: [true, false]

clipped <- [view(view(square, [0, 0, 9, 9], [0, 0, 9, 9]), [0, 0, 4, 4], [0, 0, 4, 4]), turned]
Show <- [hits(clipped, 3, 3), hits(clipped, 5, 5), hits(clipped, 85, 15)]         ... expect: [true, false, true]
Show <- hits(view(square, [-20, -20, 40, 40]), 9, 9)                              ... expect: true

... A condition depends on the picture and on the pointer.
Show <- Pointer                                       ... expect: {x: 0, y: 0, down: false}
button <- box(50, 50, 10, 10)
when Pointer.down and hits(button, Pointer.x, Pointer.y) do Show <- "pressed"
Pointer.down <- true
button.x <- -5
Show <- "nearly"                                      ... expect: nearly
button.y <- -5                                        ... expect: pressed
