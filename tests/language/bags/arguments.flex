to refusal(f) try [ f(); "accepted" ] on error e e
b <- bag()
Show <- refusal('bag(0)')       ... expect: 'capacity' of bag must be a whole number from 1 up, not the number 0
Show <- refusal('put(3, 1)')    ... expect: 'b' of put must be a bag or a stock, not the number 3
Show <- refusal('put(b)')       ... expect: put needs an item to put into the bag: put(b, x)
Show <- refusal('take(b, n: 2)')    ... expect: a bag gives one item at a time; only a stock has an amount 'n'
Show <- refusal('peek("b")')    ... expect: 'b' of peek must be a bag, not the text "b"
take(b, patience: -1)           ... error: 'patience' of take must be a time, 0 or more
