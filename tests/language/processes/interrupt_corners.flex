unrun <- act [ Show <- "never" ]
interrupt(unrun, 1)
quiet <- act [ hold 9; 1 ]
passive <- act [ try leave on interrupt c Show <- "woken by " # c ]
hold 1
interrupt(quiet, 1); interrupt(passive, 2)
Show <- [state(unrun), join(quiet)]
... expect: woken by 2
... expect: ["terminated", none]
... A wait that is already granted completes first.
first <- act [ hold 1; 7 ]
joiner <- act [ Show <- join(first); try hold 5 on interrupt c Show <- c # " at " # now ]
hold 0; hold 1
interrupt(joiner, "late")
join(joiner)
... expect: 7
... expect: late at 2
interrupt(current, "own")
try hold 1 on interrupt c Show <- c # " at " # now      ... expect: own at 2
main <- current
act interrupt(main, "alarm") after 1
simulate(10)    ... error: interrupted by the text "alarm"
