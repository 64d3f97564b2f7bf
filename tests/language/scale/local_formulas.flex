... flags: --memory 16M
... A patient's formula goes when the patient does.
threshold <- 5; urgent <- 0
to patient(score) [ formula is_urgent <- score > threshold; hold 1; if is_urgent then urgent <- urgent + 1 ]
for i in 1 to 200_000 do [ act patient(i mod 10); hold 1; if i mod 1000 = 0 then threshold <- 5 ]
simulate()
Show <- urgent          ... expect: 80000
