... The cost of a call.
param n <- 35

to fib(n) if n < 2 then n else fib(n - 1) + fib(n - 2)

result("value", fib(n))
