to wait_for(limit) hold until 1 / limit > 2     ... error: division by zero
to patient() wait_for(0)
act patient()
... stderr: called by patient at in_a_first_test.flex:2
