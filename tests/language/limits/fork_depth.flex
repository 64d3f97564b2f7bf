... flags: --memory 64M
to down(n) if n = 0 then 0 else 1 + join(fork(down, n - 1))
Show <- down(1000)                          ... expect: 1000
to forever() join(fork(forever))            ... error: too many forks are waiting
try forever() on error e Show <- "caught"
