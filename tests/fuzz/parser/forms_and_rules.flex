import "a"
syntax < "f" expr:x "to" name:n body:b [ new t <- x; n <- t; b ] | "f" body:b "+=" [b, 1] >
syntax < "g" expr:x [ f x to y [ to h(a: x) < word:w *( "," not number [w] ):v [ f v to w 1 ] > ] ] >
g ':a, :b. if a ≤ b then [a] # b else try leave on error e {e: age•e}'
while i ⇐ 1 by 2 to 9 ∧ ?.a is i do use r with units: 1 for 1 otherwise act [ hold 1 ] after 2
