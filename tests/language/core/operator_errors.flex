to why(f) try f() on error e e
Show <- why('1 / 0')            ... expect: division by zero
Show <- why('1 mod 0')          ... expect: division by zero
Show <- why('0 ^ -1')           ... expect: division by zero: 0 has no negative powers
Show <- why('(-8) ^ 0.5')       ... expect: -8 ^ 0.5 has no value as a number
Show <- why('infinity - infinity')  ... expect: infinity - infinity has no value as a number
Show <- why('"a" + 1')          ... expect: '+' needs numbers, not the text "a"; texts and vectors are joined with #
Show <- why('-none')            ... expect: '-' needs numbers, not none
Show <- why('1 < "a"')          ... expect: cannot put the number 1 and the text "a" in order; both must be numbers, texts or vectors
Show <- why('true and 1')       ... expect: a condition must be true or false, not the number 1; compare it with something, as in x > 0
Show <- why('[1, 2][0]')        ... expect: there is no index 0: a vector is indexed from 1
Show <- why('[1, 2][3]')        ... expect: index 3 is outside this vector, whose length is 2
Show <- why('[1, 2][1.5]')      ... expect: the index of a vector must be a whole number, not the number 1.5
Show <- why('{age: 1}.aeg')     ... expect: the record {age: 1} has no attribute 'aeg'; did you mean 'age'?
Show <- why('{}[[1]]')          ... expect: a record's key cannot be a vector; use text(…) of it instead
Show <- why('1 to 5 by 0')      ... expect: a range cannot go by a step of 0
Show <- why('1 in 2')           ... expect: 'in' looks in a vector, a record or a text, not in the number 2
Show <- why('"abc"[1] <- "x"')  ... expect: a text cannot be changed; make a new one with slice and #
Show <- why('for i in 3 do i')  ... expect: a loop steps through a vector, a text, a record or an instance, not the number 3; to count, write 1 to n
