... Granting one taker fires a watcher, which changes the bag while others are still being asked.
b <- bag(capacity: 1)
put(b, 1)
act put(b, 2); act put(b, 3)
hold 1
first <- act take(b, ':x. x = 2')
second <- act take(b, ':x. x = 3')
third <- act take(b, ':x. x = 3')
hold 1
when state(first) != "suspended" do terminate(second)
Show <- take(b)                                         ... expect: 1
Show <- [join([first, second, third]), length(b)]       ... expect: [[2, none, 3], 0]
