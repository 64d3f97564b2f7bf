to refusal(f) try [ f(); "accepted" ] on error e e
oil <- stock("oil", 1, capacity: 5)
Show <- refusal('stock("oil", 1)')
... expect: there is already a stock named 'oil'; each needs a name of its own
Show <- refusal('stock("a", -1)')
... expect: 'level' of stock must be a finite number, 0 or more, not the number -1
Show <- refusal('stock("a", 3, 2)')
... expect: 'capacity' of stock must be at least the stock's level, not the number 2
Show <- refusal('take(oil)')
... expect: say how much to take, as in take(s, 1)
Show <- refusal('put(oil, -1)')
... expect: the amount to put must be a finite number, 0 or more, not the number -1
Show <- refusal('take(oil, "a")')
... expect: the amount to take must be a finite number, 0 or more, not the text "a"
Show <- refusal('oil.level <- 3') = "accepted"      ... expect: false
put(oil, 6)                             ... error: this would wait for ever to put 6
