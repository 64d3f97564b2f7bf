shared <- [1]
c <- copy([shared, shared, {inner: shared}])
c[1][1] <- 2
Show <- [c, shared]                     ... expect: [[[2], [2], {inner: [2]}], [1]]

ring <- {}
ring.next <- {next: ring}
c <- copy(ring)
Show <- [c = ring, c.next.next = c]     ... expect: [false, true]

p <- act [ hold 1 ]
kept <- [p, resource("bed", 1), bag(), stock("oil", 0), stream("s"), abs, ':x. x', 3, "a", none]
Show <- copy(kept) = kept               ... expect: true

... A key is copied only along with the thing that it names.
bob <- {age: 40}
visits <- {}
visits[bob] <- 3
Show <- copy(visits)[bob]               ... expect: 3
c <- copy([visits, bob])
Show <- [c[1][c[2]], c[1][bob]]         ... expect: [3, none]

... So is what a reference leads to.
c <- copy([shared, @shared[1], @bob.age])
c[2].val <- 5
c[3].val <- 41
Show <- [c[1], shared, bob.age]         ... expect: [[5], [1], 41]

grid <- vector(2, {seen: []})
push(grid[1].seen, 1)
Show <- grid                            ... expect: [{seen: [1]}, {seen: []}]
