try vector(1e15, 0) on error e Show <- "caught"     ... error: more memory than its limit
