when "Ann".treats is "flu" do Show <- "exact"
when length("Ann".treats is ?) = 1 do Show <- "values"
when length(?.treats is "flu") = 1 do Show <- "objects"
when length("Ann".? is "flu") = 1 do Show <- "attributes"
when length("Ann".? is ?) = 1 do Show <- "about Ann"
when length(?.treats is ?) = 1 do Show <- "about treating"
when length(?.? is "flu") = 1 do Show <- "about flu"
when length(?.? is ?) = 2 do Show <- "two facts"
make "Raj".speaks is "Hindi"
make "Ann".treats is "flu"
... expect: exact
... expect: values
... expect: objects
... expect: attributes
... expect: about Ann
... expect: about treating
... expect: about flu
... expect: two facts
erase ?.? is ?

... Erasing several is one write.
for i in 1 to 3 do make "Mei".has is i      ... expect: two facts
erase "Mei".has is ?

place <- [1, 2]
make holds•[1, 3] is "bed"
when place.holds is "bed" do Show <- "found"
place[2] <- 3                           ... expect: found
act [ hold until not (place.holds is "bed"); Show <- "gone at " # now ]
hold 2
erase ?.holds is ?
hold 1                                  ... expect: gone at 2

to meddle() [ make "a".b is "c"; true ] ... error: may not make a fact
when meddle() do Show <- "never"
