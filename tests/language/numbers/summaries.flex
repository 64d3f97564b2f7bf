Show <- [min(3, 1, 2), max(3, 1, 2), min([3, 1, 2]), max([7]), max(7)]  ... expect: [1, 3, 1, 7, 7]
Show <- [min("b", "a"), max([1, 2], [1, 3]), min([[2], [1]])]           ... expect: ["a", [1, 3], [1]]
Show <- max(1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12)                      ... expect: 12

Show <- [sum([]), mean([]), sd([]), sd([1]), quantile([], 0.5)]  ... expect: [0, none, none, none, none]
Show <- [sum(1 to 4), mean(1 to 4), sd([1, 3, 5])]               ... expect: [10, 2.5, 2]

... Rounding errors do not pile up, and nothing overflows on the way to an answer that fits.
Show <- [sum(vector(10, 0.1)), sum([1e100, 1, -1e100])]          ... expect: [1, 1]
Show <- [mean(vector(3, 0.1)), sd(vector(3, 0.1))]               ... expect: [0.1, 0]
Show <- sd([1e9 + 1, 1e9 + 3, 1e9 + 5])                          ... expect: 2
Show <- [sum([1e308, 1e308, -1e308]), mean([1e308, 1e308])]      ... expect: [1e308, 1e308]
Show <- [sd([-1e300, 0, 1e300]), sd([-1e-300, 0, 1e-300])]       ... expect: [1e300, 1e-300]
Show <- [sum([1, infinity]), mean([1, -infinity])]               ... expect: [infinity, -infinity]

v <- [40, 10, 30, 20]
Show <- map([0, 0.25, 0.5, 1], ':p. quantile(v, p)')             ... expect: [10, 17.5, 25, 40]
Show <- v                                                        ... expect: [40, 10, 30, 20]
Show <- [quantile([1, 2, infinity], 0.5), quantile([1, infinity], 0.5)]  ... expect: [2, infinity]

... A condition may use them, and hears of a change to any element.
when sum(v) > 100 do Show <- "sum"
when max(v) > 50 do Show <- "max"
when quantile(v, 0) < 0 do Show <- "quantile"
v[2] <- 11   ... expect: sum
push(v, 60)  ... expect: max
v[3] <- -1   ... expect: quantile
