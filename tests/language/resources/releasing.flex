... Requests end in any order, among uses and other holders.
a <- resource("a", 9); b <- resource("b", 9)
to busy() [a.busy, b.busy]
other <- act [ request(a, units: 2); request(b); hold 5; release(a) ]
request(a); request(b, units: 3)
hold 1
use a do [
  request(a, units: 2); request(b)
  release(a, units: 3)
  Show <- busy()                ... expect: [3, 5]
  release(b, units: 2)
  release(a)
  Show <- busy()                ... expect: [2, 3]
]
Show <- try release(a) on error e "none held"   ... expect: none held
join(other)
Show <- busy()                  ... expect: [0, 2]
release(b, units: 2)
Show <- busy()                  ... expect: [0, 0]
