to show_all() Show <- [
  "Ann".treats is "flu", "Ann".treats is ?, ?.treats is "flu", "Ann".? is "flu",
  "Ann".? is ?, ?.treats is ?, ?.? is "flu", length(?.? is ?)]

show_all()      ... expect: [false, [], [], [], [], [], [], 0]
make "Raj".treats is "flu"
make "Ann".has is "flu"
make "Ann".treats is "flu"
make "Raj".treats is "flu"
show_all()
... expect: [true, ["flu"], ["Raj", "Ann"], ["has", "treats"], [["has", "flu"], ["treats", "flu"]], [["Raj", "flu"], ["Ann", "flu"]], [["treats", "Raj"], ["has", "Ann"], ["treats", "Ann"]], 3]

... A fact that is made again is the newest.
erase "Raj".treats is "flu"
erase "Ann".has is ?
erase "Nobody".? is ?
make "Raj".treats is "flu"
show_all()
... expect: [true, ["flu"], ["Ann", "Raj"], ["treats"], [["treats", "flu"]], [["Ann", "flu"], ["Raj", "flu"]], [["treats", "Ann"], ["treats", "Raj"]], 2]
Show <- ?.? is ?    ... expect: [["treats", "Ann", "flu"], ["treats", "Raj", "flu"]]
erase ?.? is ?
show_all()      ... expect: [false, [], [], [], [], [], [], 0]
