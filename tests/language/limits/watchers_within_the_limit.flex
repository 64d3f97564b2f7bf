steps <- vector(200, false)
for i in 1 to 199 do when steps[i] do steps[i + 1] <- true
steps[1] <- true
Show <- steps[200]      ... expect: true
