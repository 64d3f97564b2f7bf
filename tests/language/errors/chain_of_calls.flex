to inner(v) map(v, ':x. 1 / x')     ... error: division by zero
to patient() [ hold 12.5; inner([0]) ]
act patient()
... stderr: at time 12.5, in the procedure of line 1
... stderr: called by inner at chain_of_calls.flex:1
... stderr: called by patient at chain_of_calls.flex:2
