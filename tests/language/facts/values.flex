... Objects and values match as by `=`, and facts are apart from a record's attributes.
bob <- {age: 40}
make bob.age is 41
make bob.dose is 0
make bob.bed is (none)
Show <- [bob.age, bob.age is ?, {age: 40}.age is ?]     ... expect: [40, [41], []]
Show <- [bob.dose is 0 * -1, bob.dose is "0", bob.bed is ?]     ... expect: [true, false, [none]]

... Vectors are copied on the way in and on the way out; records inside them are not.
place <- [1, [2, bob]]
make place.holds is place
place[2][1] <- 3
(?.holds is ?)[1][1][1] <- 9
([1, [2, bob]].holds is ?)[1][2][1] <- 9
Show <- [place.holds is ?, [1, [2, bob]].holds is [1, [2, bob]]]    ... expect: [[], true]

ring <- [1]
push(ring, ring)
make "ring".shape is ring
make "ring".shape is copy(ring)
Show <- ?.shape is ring                 ... expect: ["ring"]

... A loop may erase what it steps through.
for i in 1 to 3 do make "n".has is i
for i in "n".has is ? do erase "n".has is i
Show <- "n".has is ?                    ... expect: []
Show <- ?.holds is [1, ?]               ... error: not for an element of a vector
