sites(':i. hold 7', 2, lookahead: 1)
take(inbox)   ... error: the main process is stuck
... stderr: at time 7
