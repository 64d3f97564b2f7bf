to why(f) try f() on error e e
ward <- resource("ward", 3)
to party(name, n, t) use ward with units: n do [ Show <- now # " " # name; hold t ]
act party("two", 2, 10); act party("three", 3, 1); act party("one", 1, 1)
simulate()
... expect: 0 two
... expect: 10 three
... expect: 11 one
Show <- [request(ward, units: 2), request(ward), request(ward, patience: 0), request(ward, patience: 2), now]   ... expect: [true, true, false, false, 14]
release(ward, units: 2)
Show <- why('release(ward, units: 2)')  ... expect: this process cannot release 2 of 'ward', since it holds 1
Show <- measure("ward.gave_up")         ... expect: 2
Show <- why('use ward with units: 3, patience: 1 for 1')    ... expect: the process gave up on 'ward' because its patience ran out, and this 'use' has no 'otherwise' to say what happens then
Show <- why('resource("ward", 1)')      ... expect: there is already a resource named 'ward'; each needs its own name
Show <- why('ward.capacity <- 1.5')     ... expect: a resource's capacity must be a whole number, 0 or more, not the number 1.5
Show <- why('ward.busy <- 0')           ... expect: the attribute 'busy' of the resource 'ward' can be read, but not assigned
Show <- why('use 3 for 1')              ... expect: 'use' needs a resource, not the number 3
for i in 1 to 3 do use ward do if i = 2 then break else continue
Show <- [ward.name, ward.busy, use ward do 5]   ... expect: ["ward", 1, 5]
