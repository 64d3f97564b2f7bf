syntax < "repeat" expr:n "times" body:b [ for turn in 1 to n do b ] >
to rounds() repeat 2 times Show <- turn         ... error: turn
