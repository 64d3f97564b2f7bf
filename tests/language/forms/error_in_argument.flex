syntax < "repeat" expr:n "times" body:b [ for i in 1 to n do b ] >
repeat 2 times [
  Show <- "once"                                ... expect: once
  fail("from the body")                         ... error: from the body
]
