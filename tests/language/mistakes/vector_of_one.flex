to route(x) [x]                                 ... warning: [x,]
Show <- route(1) # route(2)                     ... expect: 12
Show <- if true then ["lab"] else []            ... warning: [x,]
... expect: lab
syntax < "twice" expr:x [ Show <- x + x ] >
twice if true then [1] else 0                   ... warning: [x,]
... expect: 2

... Not where the value is unused, is worked out, or is a rule's.
to idle() [none]
idle()
if true then [route]
to next(x) [x + 1]
Show <- [next(1), parse(< number:n [n] >, "3"), (':x. [x]')(4)]     ... expect: [2, 3, [4]]
