to is_left_recursive(rule, text) try [ parse(rule, text); false ] on error e "left recursion" in e

a <- < b "x" >
b <- < ( "-" | none ) [0] a | "y" >
Show <- is_left_recursive(a, "y x")                         ... expect: true
... The same rule at the same place is fine once its first application has ended.
one <- < "1" >
Show <- is_left_recursive(< one "+" | one "-" >, "1 -")     ... expect: false

sum <- < sum "+" number | number >                          ... error: left recursion
parse(sum, "1 + 2")
