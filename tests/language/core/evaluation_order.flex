log <- []
to note(x) [ push(log, x); x ]
v <- [0, 0]
note(v)[note(1)] <- note(5)
Show <- slice(log, 2, 3)        ... expect: [1, 5]
log <- []
Show <- note(1) < note(2) < note(0) < note(9)   ... expect: false
Show <- log                     ... expect: [1, 2, 0]
log <- []
Show <- [round(digits: note(1), x: note(0.26)), log]    ... expect: [0.3, [1, 0.26]]
