deadline <- 10
when now >= deadline do Show <- "due at " # now
when 2 <= now < 3 do Show <- "between at " # now
when not (now < 4) do Show <- "not before " # now
when now = 5 do Show <- "exactly " # now
when now > 6 do Show <- [now > 6, now < 6.0000001]
to late() 7 <= now
when late() do Show <- "through a call at " # now
hold 1; deadline <- 8
hold until now >= 9
Show <- now
... expect: between at 2
... expect: not before 4
... expect: exactly 5
... expect: [true, true]
... expect: through a call at 7
... expect: due at 8
... expect: 9
