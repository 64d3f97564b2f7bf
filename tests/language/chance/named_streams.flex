Show <- stream("a") = stream("" # "a")  ... expect: true
Show <- stream("a") = stream("A")       ... expect: false
Show <- kind(stream("a"))               ... expect: stream
Show <- copy([stream("a")])[1] = stream("a")  ... expect: true

... Asking again goes on from where the stream stood, in whichever process.
to draw() uniform(0, 1, stream: stream("a"))
seen <- [draw(), draw(), join(act draw()), join(act draw())]
Show <- length(filter(seen, ':x. length(filter(seen, ':y. y = x')) = 1'))  ... expect: 4

... The name of a procedure is as good a name as any other.
to twin() dice(1, 1e15)
Show <- join(act twin()) = dice(1, 1e15, stream: stream("twin"))  ... expect: false
