to f() none
Show <- map([1, true, none, "", [], {}], kind)
... expect: ["number", "truth", "none", "text", "vector", "record"]
Show <- map([f, abs, map, max(1, ?), @f(), resource("r", 1)], kind)
... expect: ["procedure", "procedure", "procedure", "procedure", "instance", "resource"]
Show <- map([bag(), stock("s", 0), segment(), describe(segment(), 0, 1), mapping(f, f)], kind)
... expect: ["bag", "stock", "segment", "reference", "mapping"]

Show <- try fail("100% %s") on error e e        ... expect: 100% %s
Show <- try fail([1, "a"]) on error e kind(e) # e   ... expect: text[1, "a"]
Show <- assert(true, "unused")                  ... expect: none
Show <- try assert(false) on error e e          ... expect: what is asserted here is false
Show <- try assert(1, "a") on error e e         ... expect: 'c' of assert must be true or false, not the number 1
Show <- Demand                                  ... expect: none
assert(1 > 2, "one is not above two")           ... error: one is not above two
