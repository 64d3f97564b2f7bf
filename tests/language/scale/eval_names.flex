for i in 1 to 60_000 do [
  eval("v" # i # " <- " # i)
  if i mod 1000 = 0 then try eval("lost <- 1; lost_too <- 2; nonesuch") on error e none
]
Show <- eval("v1 + v60000")                                 ... expect: 60001
Show <- try eval("lost") on error e "never declared"        ... expect: never declared
