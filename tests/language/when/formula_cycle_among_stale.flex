... Both halves of the cycle come from one write, and no value changes.
on_call <- false
to far() c
formula a <- if on_call then far() else 0
formula b <- a
formula c <- if on_call then b else 0        ... error: cycle
on_call <- true
