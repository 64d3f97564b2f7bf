... Random puts, takes and changes must agree with a search of a plain vector.
b <- bag()
plain <- []
to fits(pattern, item) (pattern[1] = 0 or pattern[1] = item[1]) and (pattern[2] = 0 or pattern[2] = item[2])
to written(pattern) [
  if pattern[1] = 0 then return [?, pattern[2], ?]
  if pattern[2] = 0 then [pattern[1], ?, ?] else [pattern[1], pattern[2], ?]
]
faults <- 0; found <- 0
for turn in 1 to 1500 do [
  if length(plain) < 60 or chance(0.2) then [
    new item <- [dice(1, 60), dice(1, 60), turn]
    put(b, item); push(plain, item)
  ] else if chance(0.005) then pick(plain)[1] <- dice(1, 60)
  else [
    new pattern <- pick([[0, dice(1, 60)], [dice(1, 60), 0], [dice(1, 60), dice(1, 60)]])
    new at <- 1
    while at <= length(plain) and not fits(pattern, plain[at]) do at <- at + 1
    new expected <- if at <= length(plain) then remove(plain, at)
    if take(b, written(pattern), patience: 0) != expected then faults <- faults + 1
    if expected != none then found <- found + 1
  ]
]
Show <- [faults, found > 200, length(b) = length(plain)]    ... expect: [0, true, true]
