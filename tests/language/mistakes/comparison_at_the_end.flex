beds <- 1; ward <- {open: true}
to reset() beds = 0                             ... warning: '<-'
to close() if ward.open then ward.open = false  ... warning: '<-'
to patient() [
  hold 1
  beds = beds - 1                               ... warning: '<-'
]
to inner() beds = 5                             ... warning: '<-'
to outer() inner()
clear <- 'beds = 0'                             ... warning: '<-'
reset(); reset(); close(); outer(); clear()
p <- act patient()

... These have their answers used, or say plainly that they are answers.
to is_full() beds = 0
to is_one(n) n = 1
to passed_on() beds = 1
to passes_on() passed_on()
to returned() return beds = 2
to bracketed() (beds = 3)
to thing() [ to is_empty() beds = 0; self ]
returned(); bracketed(); is_full()
Show <- [is_full(), map([1], is_one), passes_on(), thing().is_empty()]
... expect: [false, [true], true, false]
