... Keeps ever more.
kept <- []
while true do [
  push(kept, vector(10000, 0))
  hold 1
]
